/** Turns DOT into SVG on a thread of its own, since a large graph can take Graphviz a long time. */

import { instance } from "@viz-js/viz";
import { parentPort, workerData } from "node:worker_threads";

void instance().then((graphviz) => {
  // Graphviz knows the widths of Courier's letters without having the font.
  const options = { format: "svg", nodeAttributes: { fontname: "Courier", fontsize: 11 } };
  parentPort?.postMessage(graphviz.renderString(workerData as string, options));
});
