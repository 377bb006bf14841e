// Draws the views that _interactive.py wrote into each explorer on the page.
for (const box of document.querySelectorAll(".explorer:not(:has(.live))")) {
  const data = JSON.parse(box.querySelector("script").textContent);
  const chosen = [...data.start];
  // What the reader last asked of each control, which comes back as soon as it exists again.
  const wanted = [...data.start];

  const add = (parent, tag, attributes = {}, text = "") => {
    const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
    const element = parent.appendChild(document.createElementNS(space, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  };

  const live = add(box, "div", { class: "live" });
  const [bar, area, legend] = ["controls", "panels", "legend"].map((name) =>
    add(live, "div", { class: name }),
  );
  const reading = add(live, "div", { class: "reading", "aria-live": "polite" });
  const agrees = (key, count) => chosen.slice(0, count).every((value, k) => key[k] === value);
  // A control offers only what exists for the choices before it.
  const options = (k) => [
    ...new Set(data.views.filter(([key]) => agrees(key, k)).map(([key]) => key[k])),
  ];

  const controls = data.controls.map(([name, kind], k) => {
    const label = add(bar, "label", {}, name);
    const input = kind === "menu" ? add(label, "select") : add(label, "input", { type: "range" });
    // JupyterLab would otherwise take the arrow keys, to move between cells.
    input.setAttribute("data-lm-suppress-shortcuts", "true");
    input.addEventListener("input", () => {
      wanted[k] = options(k)[input.value];
      update();
    });
    return [input, kind === "menu" ? null : add(label, "output")];
  });

  function update() {
    controls.forEach(([input, output], k) => {
      const values = options(k);
      const nearest = output && (values.findLast((value) => +value <= +wanted[k]) ?? values[0]);
      chosen[k] = values.includes(wanted[k]) ? wanted[k] : (nearest ?? values[0]);
      if (output) {
        input.max = values.length - 1;
        input.setAttribute("aria-valuetext", (output.textContent = chosen[k]));
      } else if (values.join() !== [...input.options].map((option) => option.textContent).join()) {
        input.replaceChildren();
        values.forEach((text, value) => add(input, "option", { value }, text));
      }
      input.value = values.indexOf(chosen[k]);
    });
    const [, text, panels] = data.views.find(([key]) => agrees(key, chosen.length));
    reading.textContent = text;
    area.replaceChildren();
    legend.replaceChildren();
    const holders = panels.map(() => add(area, "div"));
    panels.forEach((panel, k) => draw(holders[k], ...panel));
  }

  // Drawn at the size that it has on the screen, so that text stays legible on a phone.
  function draw(holder, xAxis, yAxis, layers, isSquare) {
    const [left, top, right, bottom] = [48, 8, 14, 40];
    const room = Math.max(holder.clientWidth - left - right, 100);
    const height = Math.min(230, room);
    const width = isSquare ? height : room;
    const size = { width: width + left + right, height: height + top + bottom };
    const svg = add(holder, "svg", { ...size, role: "img", "aria-label": data.description });
    const x = (step) => (step / data.steps) * width;
    const y = (step) => (1 - step / data.steps) * height;
    const frame = add(svg, "g", { transform: `translate(${left} ${top})`, fill: "#222" });
    const middle = { "text-anchor": "middle" };

    add(frame, "path", { d: `M0 0V${height}H${width}`, fill: "none", stroke: "#222" });
    const [xLabel, xTicks, xTexts] = data.parts[xAxis];
    const [yLabel, yTicks, yTexts] = data.parts[yAxis];
    xTicks.forEach((tick, k) => {
      add(frame, "path", { d: `M${x(tick)} ${height}v4`, stroke: "#222" });
      add(frame, "text", { x: x(tick), y: height + 17, ...middle }, xTexts[k]);
    });
    yTicks.forEach((tick, k) => {
      add(frame, "path", { d: `M0 ${y(tick)}h-4`, stroke: "#222" });
      add(frame, "text", { x: -7, y: y(tick) + 4, "text-anchor": "end" }, yTexts[k]);
    });
    add(frame, "text", { x: width / 2, y: height + 34, ...middle }, xLabel);
    add(frame, "text", { transform: `translate(-37 ${height / 2}) rotate(-90)`, ...middle }, yLabel);

    const plot = add(frame, "svg", { width, height, overflow: "hidden" });
    for (const [kind, xs, ys, stroke, label] of layers.map((k) => data.parts[k])) {
      const points = data.parts[xs]
        .map((step, k) => [step, data.parts[ys][k]])
        .filter((point) => !point.includes(null))
        .map(([a, b]) => `${x(a).toFixed(1)} ${y(b).toFixed(1)}`);
      if (!points.length) continue;
      // A dot is a stroke of no length with round ends.
      const [d, thickness] = {
        line: [`M${points.join("L")}`, 1.5],
        points: [`M${points.join("h0M")}h0`, 3.5],
        dots: [`M${points.join("h0M")}h0`, 7],
        rule: [`M${x(data.parts[xs][0])} 0V${height}`, 2],
      }[kind];
      const pen = { stroke, "stroke-width": thickness, "stroke-linecap": "round" };
      add(plot, "path", { d, fill: "none", "stroke-linejoin": "round", ...pen });
      if (label) {
        const entry = add(legend, "span");
        add(entry, "i", { style: `background: ${stroke}` });
        entry.append(label);
      }
    }
  }

  update();
  let drawnAt = live.clientWidth;
  new ResizeObserver(() => {
    if (drawnAt !== (drawnAt = live.clientWidth)) requestAnimationFrame(update);
  }).observe(live);
}
