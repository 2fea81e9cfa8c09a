// What every page does for its reader: it keeps the menus' choices in the address, and prints whole.

// A browser that goes back fills menus in by itself, after the charts are drawn. So the address alone decides.
function keepChoices() {
  const menus = [...document.querySelectorAll("select")];
  const keys = menus.map((menu, place) => `${menu.name || "menu"}.${place}`), usual = menus.map((menu) => menu.value);
  let isRestoring = false;
  const restore = () => {
    const chosen = new URLSearchParams(location.hash.slice(1));
    isRestoring = true;
    menus.forEach((menu, place) => {
      const wanted = chosen.get(keys[place]) ?? usual[place];
      if (menu.value === wanted || ![...menu.options].some((option) => option.value === wanted)) return;
      menu.value = wanted;
      for (const kind of ["input", "change"]) menu.dispatchEvent(new Event(kind, { bubbles: true }));
    });
    isRestoring = false;
  };
  const keep = () => {
    const changed = menus.map((menu, place) => [keys[place], menu.value]).filter(([, value], place) => value !== usual[place]);
    if (!isRestoring) history.replaceState(null, "", `#${new URLSearchParams(changed)}`);
  };
  for (const field of document.querySelectorAll("form, select")) field.setAttribute("autocomplete", "off");
  document.addEventListener("change", keep);
  addEventListener("hashchange", () => location.hash.includes("=") && restore());
  restore();
}

// Charts are drawn for the screen's width. With a view box, the print's style can scale them to the paper's.
function printWhole() {
  const pictures = () => document.querySelectorAll("svg.main-svg");
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    closed.forEach((details) => { details.open = true; });
    pictures().forEach((svg) => svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`));
  });
  addEventListener("afterprint", () => {
    closed.forEach((details) => { details.open = false; });
    pictures().forEach((svg) => svg.removeAttribute("viewBox"));
  });
}

document.addEventListener("DOMContentLoaded", () => {
  keepChoices();
  printWhole();
});
