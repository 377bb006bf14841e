// Presents, prints and fits the slides. Without it they can still be read from top to bottom.
(() => {
  const page = document.body.classList;
  const sections = [...document.querySelectorAll("section")];
  const answers = [...document.querySelectorAll("details")];
  const SMALLEST = 0.5;
  const SWIPE = 50;
  let current = 0;

  // Returns a function that closes those again which were closed.
  function openAnswers() {
    const closed = answers.filter((answer) => !answer.open);
    closed.forEach((answer) => (answer.open = true));
    return () => closed.forEach((answer) => (answer.open = false));
  }

  function overflows(face) {
    return [...face.querySelectorAll(".body, .text, .frame")].some(
      (box) => box.scrollHeight > box.clientHeight + 2 || box.scrollWidth > box.clientWidth + 2,
    );
  }

  // Fonts differ between machines, and tables between runs. So each slide's text shrinks to fit.
  function fit() {
    const closeAnswers = openAnswers();
    page.add("measuring");
    for (const face of document.querySelectorAll(".face")) {
      for (let size = 1; size >= SMALLEST; size -= 0.04) {
        face.style.setProperty("--fit", size.toFixed(2));
        if (!overflows(face)) break;
      }
    }
    page.remove("measuring");
    closeAnswers();
    markScrolling();
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
    document.body.dataset.fitted = "true";
  }

  function markScrolling() {
    for (const frame of document.querySelectorAll(".frame")) {
      frame.classList.toggle("scrolls", frame.scrollWidth > frame.clientWidth + 2);
    }
  }

  function show(position) {
    sections[current].classList.remove("current");
    current = Math.max(0, Math.min(position, sections.length - 1));
    sections[current].classList.add("current");
    history.replaceState(null, "", `#${sections[current].id}`);
  }

  function forward() {
    const answer = sections[current].querySelector("details:not([open])");
    if (answer) answer.open = true;
    else show(current + 1);
  }

  function present() {
    show(sections.findIndex((section) => section.getBoundingClientRect().bottom > 100));
    page.add("presenting");
    document.documentElement.requestFullscreen?.().catch(() => {});
  }

  function leave() {
    page.remove("presenting");
    if (document.fullscreenElement) document.exitFullscreen();
    sections[current].scrollIntoView();
  }

  const back = () => show(current - 1);
  const keys = {
    ArrowRight: forward, ArrowDown: forward, PageDown: forward, " ": forward,
    ArrowLeft: back, ArrowUp: back, PageUp: back,
    Home: () => show(0), End: () => show(sections.length - 1),
    n: () => page.toggle("with-notes"), Escape: leave,
  };
  addEventListener("keydown", (event) => {
    const action = keys[event.key] ?? keys[event.key.toLowerCase()];
    if (!page.contains("presenting") || !action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
  document.querySelector("main").addEventListener("click", ({ target, clientX }) => {
    if (target.closest("a, summary, .notes")) return;
    if (page.contains("presenting")) (clientX < innerWidth / 3 ? back : forward)();
    else if (target.matches("img")) target.classList.toggle("enlarged");
    markScrolling();
  });
  let touched = 0;
  addEventListener("touchstart", (event) => (touched = event.touches[0].clientX));
  addEventListener("touchend", (event) => {
    const moved = event.changedTouches[0].clientX - touched;
    if (page.contains("presenting") && Math.abs(moved) > SWIPE) (moved < 0 ? forward : back)();
  });
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || leave());

  let afterPrinting = () => {};
  addEventListener("beforeprint", () => (afterPrinting = openAnswers()));
  addEventListener("afterprint", () => {
    afterPrinting();
    page.remove("printing-notes");
  });
  document.getElementById("present").onclick = present;
  document.getElementById("leave").onclick = leave;
  document.getElementById("print").onclick = () => print();
  document.getElementById("print-notes").onclick = () => {
    page.add("printing-notes");
    print();
  };

  window.MathJax = { options: { enableMenu: false } };
  addEventListener("load", () => Promise.resolve(MathJax.startup?.promise).then(fit));
})();
