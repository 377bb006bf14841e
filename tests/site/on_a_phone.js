// Returns what a reader would miss or misread inside the page's elements, at the present width.
async () => {
  await document.fonts.ready;
  for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
  const faults = [];
  const shown = (selector) =>
    [...document.querySelectorAll(`article :is(${selector})`)].filter((e) => e.checkVisibility());

  for (const item of window.MathJax?.startup.document.math ?? []) {
    const box = item.typesetRoot;
    if (!item.display || !box.checkVisibility()) continue;
    const isCut = box.scrollWidth > box.clientWidth + 1;
    const isShrunk = innerWidth >= 390 && box.closest(".math").style.fontSize;
    if (isCut || isShrunk) faults.push(`The equation does not fit: ${item.math}`);
  }

  for (const table of shown("table")) {
    const box = table.parentElement;
    if (box.scrollWidth <= box.clientWidth + 1) continue;
    const cue = table.caption ? getComputedStyle(table.caption, "::after").content : "rows";
    const hidesRows = box.scrollHeight > box.clientHeight + 1;
    if (hidesRows && !cue.includes("rows")) faults.push(`${table.id} hides rows with no cue`);
    box.scrollTo({ left: box.scrollWidth, top: box.scrollHeight, behavior: "instant" });
    const frame = box.getBoundingClientRect();
    const name = [...table.rows].at(-1).cells[0].getBoundingClientRect();
    const heading = [...table.rows[0].cells].at(-1).getBoundingClientRect();
    if (name.left < frame.left - 2) faults.push(`${table.id} loses its row names`);
    if (heading.top < frame.top - 2) faults.push(`${table.id} loses its headings`);
  }

  for (const printed of shown(".cell_output .stream pre")) {
    const isCut = innerWidth <= 600 && printed.scrollWidth > printed.clientWidth + 1;
    if (isCut) faults.push(`The output is cut off: ${printed.textContent.slice(0, 60)}`);
  }

  const range = document.createRange();
  for (const holder of shown("dt, th, code, .provenance")) {
    const texts = document.createTreeWalker(holder, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      // A longer word, such as a checksum, has to break.
      for (const word of texts.currentNode.data.matchAll(/\b\w{2,24}\b/g)) {
        range.setStart(texts.currentNode, word.index);
        range.setEnd(texts.currentNode, word.index + word[0].length);
        const lines = new Set([...range.getClientRects()].map((line) => Math.round(line.top)));
        if (lines.size > 1) faults.push(`The name breaks: ${word[0]}`);
      }
    }
  }
  return faults;
}
