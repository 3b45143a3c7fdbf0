import { Fragment, type ComponentChildren } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { messageOf } from "../api/client";
import { onLathe } from "../state/lathe";
import { go, route } from "../state/route";
import { about, configuration, hasModel, summary, summaryError } from "../state/session";
import { Button } from "../ui/Button";
import { Empty, Working } from "../ui/surfaces";
import { ProgramView } from "../views/cam/ProgramView";
import { DatabaseView } from "../views/DatabaseView";
import { ListenView } from "../views/listen/ListenView";
import { LobesView } from "../views/lobes/LobesView";
import { ModesView } from "../views/modes/ModesView";
import { AssemblyView } from "../views/predict/Prediction";
import { ShapesView } from "../views/predict/ShapesView";
import { SpindleView } from "../views/predict/SpindleView";
import { RemediesView } from "../views/remedies/RemediesView";
import { CalibrationView } from "../views/setup/CalibrationView";
import { ConfigurationView } from "../views/setup/ConfigurationView";
import { DeviceView } from "../views/setup/DeviceView";
import { Undermined } from "../views/shop/Approval";
import { NeedsCut } from "../views/shop/NeedsCut";
import { ToolsView } from "../views/shop/ToolsView";
import { TapView } from "../views/tap/TapView";
import { DropTarget } from "./DropTarget";
import { Navigation } from "./Navigation";
import { StatusBar } from "./StatusBar";
import "./shell.css";

/** Shows its children once there is a configuration and, if `tested`, a test of it. */
function Needs({ tested, children }: { tested?: boolean; children: ComponentChildren }) {
  if (configuration.value === null || summaryError.value) {
    return (
      <Empty
        icon="database"
        title={summaryError.value ? "This configuration cannot be opened" : "No configuration yet"}
        text={summaryError.value ?? "Say which machine and tool you are testing first."}
      >
        <Button kind="primary" icon="next" onClick={() => go("configuration")}>
          Choose a configuration
        </Button>
      </Empty>
    );
  }
  if (!summary.value) {
    return <Working text="Opening the configuration" />;
  }
  if (tested && !hasModel.value) {
    return (
      <Empty
        icon="hammer"
        title="Nothing measured yet"
        text="Tap the tool, or drop a recording, an FRF or a model file anywhere on this page."
      >
        <Button kind="primary" icon="next" onClick={() => go("tap/x")}>
          Tap x
        </Button>
        {!onLathe.value && (
          <Button onClick={() => go("assembly")}>Predict it from a drawing</Button>
        )}
      </Empty>
    );
  }
  return (
    <Fragment key={configuration.value}>
      <Undermined />
      {children}
    </Fragment>
  );
}

const OF_A_TEST = new Map([
  ["lobes", LobesView],
  ["modes", ModesView],
  ["remedies", RemediesView],
]);

const OF_A_DRAWING = new Map([
  ["assembly", AssemblyView],
  ["shapes", ShapesView],
  ["spindle", SpindleView],
]);

function View() {
  const [name = "", axes = "x"] = route.value.split("/");
  const Tested = OF_A_TEST.get(name);
  if (Tested) {
    return (
      <Needs tested>
        {name === "modes" ? (
          <Tested />
        ) : (
          <NeedsCut>
            <Tested />
          </NeedsCut>
        )}
      </Needs>
    );
  }
  const Drawn = OF_A_DRAWING.get(name);
  if (Drawn) {
    return (
      <Needs>
        <Drawn />
      </Needs>
    );
  }
  if (name === "tap" || name === "listen") {
    return (
      <Needs>
        {name === "tap" ? (
          <TapView axes={axes} />
        ) : (
          <NeedsCut>
            <ListenView />
          </NeedsCut>
        )}
      </Needs>
    );
  }
  if (name === "tools") {
    return <ToolsView />;
  }
  if (name === "program") {
    return <ProgramView />;
  }
  if (name === "device") {
    return route.value === "device/calibrate" ? <CalibrationView /> : <DeviceView />;
  }
  return name === "database" ? <DatabaseView /> : <ConfigurationView />;
}

/** A fault in one view must leave the rest, and above all the stop button, standing. */
function Guarded() {
  const [fault, retry] = useErrorBoundary() as [unknown, () => void];
  if (fault) {
    return (
      <Empty icon="warning" title="This view could not be drawn" text={messageOf(fault)}>
        <Button onClick={retry}>Try again</Button>
      </Empty>
    );
  }
  return about.value ? <View /> : <Working text="Connecting" />;
}

export function App() {
  useEffect(() => {
    document.title = configuration.value ? `${configuration.value} · taplobe` : "taplobe";
  });
  return (
    <div class="app">
      <Navigation />
      <div class="stage">
        <main>
          <Guarded key={route.value} />
        </main>
        <StatusBar />
      </div>
      <DropTarget />
    </div>
  );
}
