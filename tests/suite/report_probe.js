// Runs at the end of the report of the program in report.rs, and puts its verdict in the title.
(() => {
  const failures = [];
  const expect = (what, holds) => holds || failures.push(what);
  const visible = (selector) =>
    [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  const pane = (name) => visible(`[data-pane="${name}"] .code`)[0];
  const lit = (name) => [...pane(name).querySelectorAll(".lit")].map((line) => line.textContent).join("\n");
  const point = (line) => line.dispatchEvent(new MouseEvent("mousemove", { bubbles: true }));
  const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key }));
  const luminance = (colour) => {
    const linear = colour.match(/\d+/g).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2];
  };

  expect("the string did not run", document.title.startsWith("a.c"));
  expect("the first function shows", pane("source").textContent.includes("int square"));

  const chooser = document.querySelector("#function");
  chooser.value = "main";
  chooser.dispatchEvent(new Event("change"));
  expect("one function shows", visible(".function").length === 1);
  expect("the string is text", pane("source").textContent.includes("</" + "script><script>"));
  const boxes = visible(".pane").map((element) => element.getBoundingClientRect());
  expect("five panes stand side by side", boxes.length === 5 && boxes.every((box) => box.top === boxes[0].top));
  expect("nothing sticks out", document.documentElement.scrollWidth <= innerWidth);
  expect("two graphs and a tree are drawn", visible(".picture svg").length === 3);
  expect("passes give reasons and diffs", visible(".pass li").length && visible(".pass .added").length);

  point(pane("source").querySelector('[data-line="6"]'));
  expect("the call lights", lit("tac").includes("call square") && !lit("tac").includes("puts"));
  expect("inlined code lights", lit("optimized").includes("count * count"));
  expect("machine code lights", lit("bytecode").includes("mul") && lit("reg").includes("MUL"));
  point([...pane("bytecode").children].find((line) => line.textContent.includes("puts")));
  expect("the source lights", lit("source").includes("puts") && !lit("source").includes("square"));

  pane("source").focus();
  press("ArrowDown");
  expect("an arrow moves down", lit("source").includes("return") && lit("tac").includes("2 * 3"));
  press("ArrowRight");
  expect("an arrow changes pane", document.activeElement === pane("tac"));
  press("ArrowUp");
  expect("an arrow moves up", lit("source").includes("puts"));

  document.querySelector('input[value="x86-64"]').click();
  expect("a pane can be switched on", lit("x86-64").includes("puts"));

  const style = getComputedStyle(pane("source").querySelector(".lit"));
  const [ink, paper] = [luminance(style.color), luminance(style.backgroundColor)];
  expect("lit text is legible", (Math.max(ink, paper) + 0.05) / (Math.min(ink, paper) + 0.05) >= 4.5);

  document.title = failures.join("; ") || `passed in ${ink > paper ? "dark" : "light"}`;
})();
