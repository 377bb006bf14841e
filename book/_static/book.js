// On a narrow screen a figure's labels are small, so each one links to its picture at full size.
addEventListener("DOMContentLoaded", () => {
  for (const image of document.querySelectorAll("figure > img")) {
    const link = Object.assign(document.createElement("a"), { href: image.src, className: "zoom" });
    image.replaceWith(link);
    link.append(image);
  }
});
