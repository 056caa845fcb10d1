// Every line of every pane carries the number of the source line that it came from. Lighting the
// counterparts of a line is lighting all that carry the same number.
"use strict";

const chooser = document.querySelector("#function");
const functions = [...document.querySelectorAll(".function")];

function showFunction() {
  functions.forEach((section, index) => (section.hidden = index !== chooser.selectedIndex));
  // A tree's root is in the middle.
  for (const canvas of functions[chooser.selectedIndex]?.querySelectorAll(".canvas") ?? []) {
    canvas.scrollLeft = (canvas.scrollWidth - canvas.clientWidth) / 2;
  }
}

function showPane({ value, checked }) {
  for (const pane of document.querySelectorAll(`[data-pane="${value}"]`)) pane.hidden = !checked;
}

// Scrolls only the pane, so that the page stays still under the pointer.
function reveal(line) {
  const code = line.parentElement;
  const top = line.offsetTop - code.scrollTop;
  if (top < 0 || top + line.offsetHeight > code.clientHeight) {
    code.scrollTop = line.offsetTop - code.clientHeight / 3;
  }
}

function light(line) {
  const panes = line.closest(".panes");
  for (const old of panes.querySelectorAll(".lit, .current")) old.classList.remove("lit", "current");
  line.classList.add("current");
  for (const code of panes.querySelectorAll(".code")) {
    const counterparts = code.querySelectorAll(`[data-line="${line.dataset.line}"]`);
    counterparts.forEach((counterpart) => counterpart.classList.add("lit"));
    if (code !== line.parentElement && counterparts.length > 0) reveal(counterparts[0]);
  }
}

const startingLine = (code) =>
  code.querySelector(".current") ?? code.querySelector(".lit") ?? code.firstElementChild;

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const code = event.currentTarget;
  const line = startingLine(code);
  const shown = [...code.closest(".panes").querySelectorAll(".pane:not([hidden]) .code")];
  const targets = {
    ArrowUp: line?.previousElementSibling,
    ArrowDown: line?.nextElementSibling,
    Home: code.firstElementChild,
    End: code.lastElementChild,
    ArrowLeft: shown[shown.indexOf(code) - 1],
    ArrowRight: shown[shown.indexOf(code) + 1],
  };
  const target = targets[event.key];
  if (!target) return;
  event.preventDefault();
  if (shown.includes(target)) {
    target.focus();
    visit(startingLine(target));
  } else {
    visit(target);
  }
}

function visit(line) {
  if (!line) return;
  light(line);
  reveal(line);
}

for (const code of document.querySelectorAll(".pane .code")) {
  code.addEventListener("keydown", onKey);
  code.addEventListener("keyup", ({ key }) => key === "Tab" && visit(startingLine(code)));
  code.addEventListener("mousemove", ({ target }) => {
    if (target !== code && !target.classList.contains("current")) light(target);
  });
}
for (const box of document.querySelectorAll("#panes input")) {
  box.addEventListener("change", () => showPane(box));
  showPane(box);
}
chooser.addEventListener("change", showFunction);
showFunction();
