import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import { call } from "./api/client";
import { connect } from "./api/events";
import type { About } from "./api/types";
import "./styles/tokens.css";
import "./styles/base.css";
import "./ui/controls.css";
import "./ui/surfaces.css";
import "./charts/charts.css";
import { App } from "./shell/App";
import { catchUp } from "./state/live";
import { about } from "./state/session";

async function greet() {
  about.value = await call<About>("about");
  await catchUp();
}

connect(() => {
  greet().catch(() => undefined); // The connection has gone again, and will call back.
});

// The charts' canvases do not draw again when a font arrives.
await document.fonts.load("12px Inter").catch(() => undefined);
render(<App />, document.body);
