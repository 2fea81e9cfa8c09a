"""HTML pages that need no network. Python supplies numbers and words; `charts.js` draws them."""
