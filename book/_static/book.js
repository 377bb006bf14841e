// What the theme lacks: figures, tables and equations for a phone, and the library's names in search.
(() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  // Runs `fit` when a box is first shown or gets another width, and again once the maths is set.
  function keepFitted(boxes, fit) {
    const widths = new Map();
    const observer = new ResizeObserver((changes) => {
      for (const { target } of changes) {
        if (widths.get(target) === target.offsetWidth) continue;
        widths.set(target, target.offsetWidth);
        requestAnimationFrame(() => fit(target));
      }
    });
    boxes.forEach((box) => observer.observe(box));
    addEventListener("load", async () => {
      await window.MathJax?.startup?.promise;
      await document.fonts.ready;
      boxes.filter((box) => box.querySelector("mjx-container")).forEach(fit);
    });
  }

  // A figure opens over the page, large enough to read, with the place that was tapped in view.
  function enlargeFigures() {
    const viewer = make("dialog", { className: "viewer", ariaLabel: "Enlarged figure" });
    const close = make("button", { textContent: "Close", type: "button" });
    viewer.addEventListener("click", () => viewer.close());
    document.body.append(viewer);
    for (const image of all("figure > img, figure > picture > img")) {
      const link = make("a", { href: image.src, className: "zoom" });
      const whole = image.closest("picture") ?? image;
      whole.replaceWith(link);
      link.append(whole);
      link.addEventListener("click", (click) => {
        if (click.ctrlKey || click.metaKey || click.shiftKey) return;
        click.preventDefault();
        const { left, top, width, height } = image.getBoundingClientRect();
        const large = make("img", { src: image.currentSrc, alt: image.alt });
        large.style.aspectRatio = `${width} / ${height}`;
        large.style.width = `${image.naturalWidth}px`;
        viewer.replaceChildren(close, large);
        viewer.showModal();
        viewer.scrollTo(
          ((click.clientX - left) / width) * large.offsetWidth - viewer.clientWidth / 2,
          ((click.clientY - top) / height) * large.offsetHeight - viewer.clientHeight / 2,
        );
      });
    }
  }

  // A wide table scrolls under its row names and headings. If little of it would then be in view,
  // each row becomes a card, in which every value has its heading.
  function fitTable(box) {
    const table = box.querySelector("table");
    if (!box.offsetWidth || !table?.tHead) return;
    box.dataset.layout = "";
    const headings = [...table.tHead.rows[0].cells];
    const firstValue = headings.findIndex((cell) => !cell.matches(".text-left"));
    // Under headings for groups of rows, a row's own name is in the second column.
    const names = headings.slice(0, Math.max(firstValue, table.querySelector(".row-group") ? 2 : 1));
    const lefts = names.map((cell) => cell.offsetLeft - names[0].offsetLeft);
    const pinned = lefts.at(-1) + names.at(-1).offsetWidth;
    const room = box.clientWidth;
    if (table.offsetWidth <= room + 1) {
      box.dataset.layout = "whole";
      return;
    }
    const above = [];
    for (const row of table.rows) {
      [...row.cells].forEach((cell, k) => {
        cell.dataset.heading = headings[k].textContent.trim();
        if (k >= names.length) return;
        cell.classList.add("row-name");
        cell.style.left = `${lefts[k]}px`;
        // An outer name is written only where it changes, and that row may be out of view.
        const name = cell.textContent.trim();
        if (name) above.splice(k, Infinity, cell.querySelector(".row-group") ? "" : name);
        else if (k < names.length - 1) cell.dataset.repeated = above[k] ?? "";
      });
    }
    const shareInView = (room - pinned) / (table.offsetWidth - pinned);
    box.dataset.layout = shareInView < 0.55 ? "cards" : "scrolling";
    box.classList.toggle("tall", box.scrollHeight > box.clientHeight + 1);
  }

  // A browser may end a line after a formula, and begin the next with its full stop.
  function holdPunctuation(formula) {
    const text = formula.nextSibling;
    if (text?.nodeType !== Node.TEXT_NODE || !/^[.,;:?)]/.test(text.data)) return;
    text.splitText(1);
    const pair = make("span", { className: "unbroken" });
    formula.replaceWith(pair);
    pair.append(formula, text);
  }

  // Likewise, no line of a signature should begin with a comma.
  function holdComma(parameter) {
    const text = parameter.nextSibling;
    if (text?.nodeType !== Node.TEXT_NODE || !text.data.startsWith(",")) return;
    text.splitText(1);
    parameter.append(text);
  }

  // A path or an address that is too long for a line breaks after a slash, and not inside a word.
  function breakAtSlashes(word) {
    if (word.children.length || word.textContent.length < 25) return;
    const parts = word.textContent.split(/(?<=\w\/)/);
    word.replaceChildren(...parts.flatMap((part, k) => (k ? [make("wbr"), part] : [part])));
  }

  // The book's equations fit 390 px. On a smaller screen they shrink, and then they scroll.
  function fitEquation(box) {
    const formula = box.querySelector("mjx-container");
    box.style.fontSize = "";
    if (!formula || formula.scrollWidth <= formula.clientWidth + 1) return;
    const share = (formula.clientWidth - 2) / formula.scrollWidth;
    box.style.fontSize = `${Math.max(Math.floor(100 * share), 70)}%`;
  }

  // The fold's own script knows only the bare title and its button, not the words in the title.
  function foldByWholeTitle(click) {
    const button = click.target.closest?.(".toggle > .admonition-title")?.querySelector("button");
    if (!button || click.target === button) return;
    click.preventDefault();
    click.stopPropagation();
    button.click();
  }

  function closeDrawerAfterChoice(click) {
    click.target.closest?.("dialog a[href]")?.closest("dialog").close();
  }

  // The chapters write `cm.SSA`, and the search knows `comove.SSA`, perhaps from another package.
  function searchByName() {
    if (!window.Scorer) return;
    const split = window.splitQuery;
    let wanted = [];
    window.splitQuery = (query) => {
      const name = query.trim().match(/^(?:\w+\.)+\w+(?=\(.*$|$)/)?.[0];
      wanted = name?.split(".") ?? []; // Sphinx's last call has the query as it was typed.
      return name ? split(name).slice(-1) : split(query);
    };
    Scorer.score = ([, title, anchor, , score]) => {
      const words = anchor.startsWith("#comove.") ? title.split(".") : [];
      if (!words.length || words.at(-1) !== wanted.at(-1)) return score;
      return 1000 + words.reduce((sum, word) => sum + (wanted.includes(word) ? 10 : -1), 0);
    };
  }

  addEventListener("click", foldByWholeTitle, true);
  addEventListener("click", closeDrawerAfterChoice);
  document.addEventListener("DOMContentLoaded", () => {
    searchByName();
    enlargeFigures();
    all("article span.math").forEach(holdPunctuation);
    all("article .sig-param").forEach(holdComma);
    all("article code.literal .pre").forEach(breakAtSlashes);
    keepFitted(all("article .pst-scrollable-table-container"), fitTable);
    keepFitted(all("article div.math"), fitEquation);
  });
})();
