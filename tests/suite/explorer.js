// Uses the page of the program in explorer.rs as a person would, and leaves a verdict on its body.

function tryThePage() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((element) => element.textContent);
  const find = (selector, text) => all(selector).find((element) => element.textContent.includes(text));
  const key = (name) => dispatchEvent(new KeyboardEvent("keydown", { key: name }));
  const open = (pass) => all("nav button").find((button) => button.lastChild.textContent === pass).click();
  const shown = () => texts("h1")[0];
  const litAfter = () => texts("#view .row > .lit:last-child").join("\n");
  const expect = (what, holds) => {
    if (!holds) throw new Error(`in ${shown()}: ${what}`);
  };

  expect("the source stays text", find("#source .line", "<img src=x") && all("img, b").length === 0);
  key("ArrowLeft");
  key("ArrowRight");
  expect("the arrows step", shown() === "decode-literals");

  open("desugar-pipes");
  expect("the language's delta is shown", find("#definition .gone", "- Pipe"));
  expect("one line goes and one comes", find("#view .gone", "total |> half") && all("#view .come").length === 1);
  expect("the words that change are marked", find("#view .gone mark", "|>") && !find("#view mark", "even"));
  const rows = all("#view .row").length;
  key("c");
  expect("the rest folds away", all("#view .row").length < rows && find("#view .come", "half(total)"));
  key("c");

  for (const [source, trace] of [["i * 7777", /7777/], ["n >> 1", />>|shr/]]) {
    find("#source .line", source).click();
    for (const button of all("nav button")) {
      button.click();
      if (shown() === "infer-error-sets") continue;
      expect(`${source} is lit, and no other line`, trace.test(litAfter()) && !litAfter().includes("bold"));
    }
  }
  expect("the last stage is LLVM's", shown() === "llvm" && litAfter().includes("ashr i64"));
  find("#view .row > .line:last-child", "7777").click();
  expect("a line leads back to its source", texts("#source .lit").join().trim() === "total += i * 7777;");
  key("Escape");
  expect("escape lets go", all(".lit").length === 0);

  key("g");
  for (const pass of ["flatten", "build-ssa", "lower-abi", "llvm"]) {
    open(pass);
    const graph = find("figure", "7777");
    const boxes = [...graph.querySelectorAll(".node")].map((node) => node.getBoundingClientRect());
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect("the loop is drawn", boxes.length > 3 && graph.querySelectorAll("path.back").length === 1);
    expect("no two blocks overlap", !boxes.some((a) => boxes.some((b) => overlap(a, b))));
  }

  open("infer-error-sets");
  expect("a cycle is one component", texts(".node").join() === "evenodd{Odd},main{Odd}");
  expect("its tags flow on", all(".graph .head").length === 1);
}

try {
  tryThePage();
  document.body.dataset.verdict = "all is well";
} catch (error) {
  document.body.dataset.verdict = error.message;
}
