// Draws an array as a row of cells: indices above, counters below.

import type { Cell, Row } from "../protocol";
import { element } from "./dom";

const LEGEND = [
  ["written", "written in this step"],
  ["failing", "failing"],
  ["outside", "outside the array"],
] as const;

export function drawArray(row: Row): HTMLElement {
  const cells = element("div", "cells");
  let next = 0n;
  for (const cell of row.cells) {
    const index = BigInt(cell.index);
    if (index > next) {
      cells.append(gap());
    }
    cells.append(drawCell(row.name, cell));
    next = index + 1n;
  }
  if (row.length === null || next < BigInt(row.length)) {
    cells.append(gap());
  }
  const length = row.length === null ? "" : `${row.length} ${row.length === "1" ? "element" : "elements"}`;
  const caption = element("figcaption", "", element("code", "", row.name), element("span", "muted", length));
  return element("figure", "array", caption, cells);
}

/** Explains the marks that these rows use. */
export function drawLegend(rows: Row[]): HTMLElement {
  const cells = rows.flatMap((row) => row.cells);
  const entries = LEGEND.filter(([mark]) => cells.some((cell) => cell[mark])).map(([mark, meaning]) =>
    element("span", mark, element("span", "box"), meaning),
  );
  return element("p", "legend muted", ...entries);
}

function drawCell(array: string, cell: Cell): HTMLElement {
  const marks = LEGEND.filter(([mark]) => cell[mark]);
  const drawn = element(
    "div",
    ["cell", ...marks.map(([mark]) => mark)].join(" "),
    element("span", "index", cell.index),
    element("span", "box", cell.value ?? (cell.outside ? "" : "·")),
    element("span", "counters", cell.counters.join(", ")),
  );
  const value = cell.value === null ? "" : ` = ${cell.value}`;
  drawn.title = [`${array}[${cell.index}]${value}`, ...marks.map(([, meaning]) => meaning)].join(", ");
  return drawn;
}

function gap(): HTMLElement {
  return element("div", "gap muted", "…");
}
