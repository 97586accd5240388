import { button, element } from "./elements";

type Picture = { title: string } & ({ svg: string } | { error: string });

/** Shows the SVG as an image, in which no script runs and no link works. */
function drawing(title: string, svg: string): HTMLElement[] {
  const image = element("img", "");
  const paper = element("div", "paper", image);
  const resize = (width: number): void => {
    image.width = Math.max(width, 40);
  };
  const fit = (): void => {
    resize(Math.min(image.naturalWidth, paper.clientWidth));
  };
  const zoom = (factor: number) => (): void => {
    resize(image.width * factor);
  };
  image.alt = title;
  image.addEventListener("load", fit);
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  const controls = [
    button("", zoom(1.4), "Zoom in"),
    button("", zoom(1 / 1.4), "Zoom out"),
    button("", fit, "Fit"),
  ];
  return [element("nav", "", ...controls), paper];
}

const page = element("main", "", element("p", "", "Laying out the graph…"));
document.body.append(page);

window.addEventListener("message", ({ data }: MessageEvent<Picture>) => {
  if ("svg" in data) {
    page.replaceChildren(...drawing(data.title, data.svg));
  } else {
    page.replaceChildren(element("p", "", `Graphviz could not draw this: ${data.error}`));
  }
});
acquireVsCodeApi().postMessage("ready");
