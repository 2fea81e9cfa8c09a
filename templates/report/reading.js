// What every page does for its reader: it keeps the choices in the address, finds names, and prints whole.

// A browser that goes back fills menus in by itself, after the charts are drawn. So the address alone decides.
function keepChoices() {
  const fields = [...document.querySelectorAll("select, input[type=search]")];
  const keys = fields.map((field, place) => `${field.name}.${place}`), usual = fields.map((field) => field.value);
  let isRestoring = false;
  const restore = () => {
    const chosen = new URLSearchParams(location.hash.slice(1));
    isRestoring = true;
    fields.forEach((field, place) => {
      const wanted = chosen.get(keys[place]) ?? usual[place];
      if (field.value === wanted || (field.options && ![...field.options].some((option) => option.value === wanted))) return;
      field.value = wanted;
      for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind, { bubbles: true }));
    });
    isRestoring = false;
  };
  const keep = () => {
    const changed = fields.map((field, place) => [keys[place], field.value]).filter(([, value], place) => value !== usual[place]);
    if (!isRestoring) history.replaceState(null, "", `#${new URLSearchParams(changed)}`);
  };
  for (const form of document.forms) {
    form.autocomplete = "off";
    form.addEventListener("submit", (event) => event.preventDefault());
  }
  // A link within the page must not take the choices' place in the address.
  for (const link of document.querySelectorAll("a[href^='#']")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      document.getElementById(link.hash.slice(1)).scrollIntoView();
    });
  }
  for (const kind of ["input", "change"]) document.addEventListener(kind, keep);
  addEventListener("hashchange", restore);
  restore();
}

// Köln is found as "koln" and as "koeln", and Koeln as "köln".
function isFound(text, typed) {
  const bare = (words) => words.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ß", "ss").replaceAll("œ", "oe");
  const spelt = (words) => bare(words.toLowerCase().normalize("NFD").replace(/([aou])\u0308/g, "$1e"));
  return [bare, spelt].some((fold) => fold(text).includes(fold(typed.trim())));
}

function printSectionsOpen() {
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    closed.forEach((details) => { details.open = true; });
  });
  addEventListener("afterprint", () => closed.forEach((details) => { details.open = false; }));
}
