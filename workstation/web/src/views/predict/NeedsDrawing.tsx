import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "../../api/client";
import { useAction, useQuery } from "../../api/hooks";
import type { Drawing, DrawingReport } from "../../api/predict_types";
import { dropped } from "../../state/dropped";
import { isTapping } from "../../state/live";
import { databaseChanged, revision, subject } from "../../state/session";
import { units } from "../../state/units";
import { Button } from "../../ui/Button";
import { Card, Failure, Working } from "../../ui/surfaces";
import { DrawingForm } from "./DrawingForm";
import { latheTool, words } from "./wording";
import "./predict.css";

const OF_A_TOOL =
  "List the round pieces from the tip up to the face of the spindle: the flutes, the shank that shows, the holder's nose as far as the shank goes in, and the rest of the holder.";
const OF_A_LATHE_TOOL =
  "List the pieces from the cutting edge back to the face of the turret: the shank that shows, and then the block that grips it. For a block that is not round, give its thinnest side as the diameter.";
const OF_AN_ARTIFACT =
  "The artifact is what you tap: best a plain steel bar that is one piece with its taper. List its round pieces from the tip up to the face of the spindle, the flange too.";

function Facts({ drawing, onEdit }: { drawing: Drawing; onEdit: () => unknown }) {
  const { length } = units.value;
  const held = drawing.outline.some(({ part }) => part === "holder");
  return (
    <Card>
      <div class="row apart" role="group" aria-label="The drawing">
        <p>
          <strong>{drawing.source === "library" ? "Drawn by its library" : "As entered"}:</strong>{" "}
          {length.text(drawing.length_mm)} from {words.value.root} to {words.value.tip}
          {held && `, with a stick-out of ${length.text(drawing.overhang_mm)}`}.
        </p>
        <Button icon="edit" onClick={onEdit}>
          {drawing.source === "library" ? "Enter another drawing" : "Change the drawing"}
        </Button>
      </div>
    </Card>
  );
}

interface NeedsProps {
  artifact?: boolean;
  /** Its children take the dropped files that are no assembly. */
  tapping?: boolean;
  children: (drawing: Drawing) => ComponentChildren;
}

/** Shows its children once the open tool has a drawing, and asks for one until then. */
export function NeedsDrawing({ artifact = false, tapping, children }: NeedsProps) {
  const query = useQuery<DrawingReport>("tools/drawing", subject.value, {
    revision: revision.value,
  });
  const [editing, setEditing] = useState(false);
  const action = useAction();
  const store = async (assembly: string) => {
    await call("tools/drawing", { ...subject.value, assembly });
    setEditing(false);
    databaseChanged();
  };
  const drawing = query.data?.drawing;
  const [file] = dropped.value;
  const mine = file && (!tapping || !drawing || editing || /\.toml$/i.test(file.name));
  useEffect(() => {
    if (mine) {
      dropped.value = [];
      action.run(() => file.text().then(store));
    }
  }, [file]);

  if (!query.data && !query.error) {
    return <Working text="Opening the drawing" />;
  }
  if (drawing && !editing) {
    return (
      <>
        {!(tapping && isTapping.value) && (
          <Facts drawing={drawing} onEdit={() => setEditing(true)} />
        )}
        <Failure error={action.error} />
        {!mine && children(drawing)}
      </>
    );
  }
  const lathe = latheTool.value;
  return (
    <Card title={artifact ? "Draw the artifact" : "Draw the tool"}>
      <Failure error={query.error} />
      <p class="quiet">
        {artifact
          ? OF_AN_ARTIFACT
          : lathe
            ? OF_A_LATHE_TOOL
            : `${query.data?.reason ?? ""} ${OF_A_TOOL}`}{" "}
        Or drop an assembly file here.
      </p>
      <DrawingForm
        key={lathe}
        onCancel={drawing ? () => setEditing(false) : undefined}
        {...{ drawing, artifact, action, store }}
      />
    </Card>
  );
}
