// Measures each page in the frames of the harness that check_report.py writes, and prints JSON.

function box(element) {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  return { left, right, top, bottom };
}

function picture(svg) {
  const shape = (element) => ({ ...box(element), tag: element.localName, fill: element.getAttribute("fill") });
  return {
    ...box(svg),
    description: svg.querySelector("desc").textContent,
    texts: [...svg.querySelectorAll("text")].map((text) => ({ ...box(text), text: text.textContent })),
    markers: [...svg.querySelectorAll(".proved")].map(shape),
    unproved: svg.querySelectorAll(".unproved").length,
    rectangles: [...svg.querySelectorAll("rect")].map(shape),
  };
}

function page(frame) {
  const document = frame.contentDocument;
  document.querySelectorAll("details").forEach((details) => (details.open = true));
  const elements = [...document.querySelectorAll("*")];
  return {
    tags: [...new Set(elements.map((element) => element.localName))],
    attributes: [...new Set(elements.flatMap((element) => element.getAttributeNames()))],
    text: document.documentElement.textContent,
    overflow: document.documentElement.scrollWidth - frame.clientWidth,
    pictures: [...document.querySelectorAll("svg")].map(picture),
  };
}

window.onload = () => {
  const pages = [...document.querySelectorAll("iframe")].map(page);
  document.body.textContent = JSON.stringify(pages);
};
