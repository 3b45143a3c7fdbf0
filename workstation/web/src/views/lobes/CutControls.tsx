import { useFetched } from "../../api/hooks";
import {
  changeCut,
  cutForm,
  hasRoundEnd,
  isMilling,
  takesShape,
  learnt,
  radialDepthMm,
} from "../../state/cut";
import type { CutForm } from "../../state/cut";
import { units } from "../../state/units";
import { Segments } from "../../ui/Button";
import { NumberField, Select, Slider, TextArea } from "../../ui/fields";
import { Card, Disclosure } from "../../ui/surfaces";

const OPERATIONS = {
  milling: "Milling",
  turning: "Turning",
  boring: "Boring",
  parting: "Parting",
  threading: "Threading",
};

function field<K extends keyof CutForm>(key: K) {
  return {
    value: cutForm.value[key],
    onChange: (value: CutForm[K]) => changeCut({ [key]: value }),
  };
}

/** From the softest to the hardest to cut. */
function MaterialSlider() {
  const table = useFetched("materials")?.materials ?? [];
  const materials = [...table].sort((a, b) => a.kt_mpa - b.kt_mpa);
  const { material, coefficientMpa } = cutForm.value;
  const index = materials.findIndex(({ name }) => name === material);
  const choose = (chosen: number) =>
    changeCut({
      material: materials[chosen]?.name ?? material,
      coefficientMpa: null,
      updated: false,
    });
  return (
    <Slider
      label="Material"
      text={material}
      hint={coefficientMpa === null ? materials[index]?.description : "With your own coefficient"}
      {...{ min: 0, max: Math.max(1, materials.length - 1), step: 1, value: index }}
      onChange={choose}
    />
  );
}

function MillingSliders() {
  const { immersion, teeth } = cutForm.value;
  const share = immersion === 1 ? "slot" : `${Math.round(100 * immersion)}%`;
  const depth = radialDepthMm.value;
  return (
    <>
      <Slider
        label="Radial depth"
        text={depth === null ? share : `${units.value.length.text(depth)} · ${share}`}
        {...{ min: 1, max: 100, step: 1, value: Math.round(100 * immersion) }}
        onChange={(percent) => changeCut({ immersion: percent / 100 })}
      />
      <Slider
        label="Teeth"
        text={String(teeth)}
        {...{ min: 1, max: Math.max(12, teeth), step: 1 }}
        {...field("teeth")}
      />
    </>
  );
}

function EdgeShape() {
  const { length, angle } = units.value;
  return (
    <>
      <NumberField label="Entering angle" unit={angle} placeholder="90" {...field("enteringDeg")} />
      <NumberField
        label={isMilling.value ? "Corner radius" : "Nose radius"}
        unit={length}
        placeholder="0"
        {...field("radiusMm")}
      />
      {hasRoundEnd.value && (
        <Select
          label="Radial depth is measured from"
          wide
          options={{ wall: "An upright wall", pass: "The last pass (step-over)" }}
          {...field("widthFrom")}
        />
      )}
    </>
  );
}

function MoreSettings() {
  const { length, angle, power, torque, pressure, rpm, plain, vibration } = units.value;
  const milling = isMilling.value;
  return (
    <Disclosure title="Feed, limits and more">
      <div class="fields">
        <Select label="Operation" wide options={OPERATIONS} {...field("operation")} />
        <NumberField
          label={milling ? "Feed per tooth" : "Feed per turn"}
          unit={length}
          {...field("feedMm")}
        />
        {!milling && (
          <NumberField label="Surface normal" unit={angle} placeholder="0" {...field("angleDeg")} />
        )}
        {takesShape.value && <EdgeShape />}
        <NumberField label="Tolerance" unit={vibration} {...field("toleranceUm")} />
        <NumberField label="Spindle power" unit={power} {...field("maxPowerKw")} />
        <NumberField label="Spindle torque" unit={torque} {...field("maxTorqueNm")} />
        <NumberField label="Edge length" unit={length} {...field("fluteMm")} />
        <NumberField label="Tool's overhang" unit={length} {...field("overhangMm")} />
        <NumberField label="Chart from" unit={rpm} {...field("fromRpm")} />
        <NumberField
          label={milling ? "Measured kt" : "Measured ks"}
          unit={pressure}
          {...field("coefficientMpa")}
        />
        {milling && (
          <NumberField label="Helix" unit={angle} placeholder="0" {...field("helixDeg")} />
        )}
        {milling && (
          <NumberField
            label="Number of teeth"
            unit={plain}
            value={cutForm.value.teeth}
            onChange={(teeth) => teeth !== null && changeCut({ teeth })}
          />
        )}
        <TextArea
          label="More lines for the cut file"
          wide
          placeholder={milling ? 'pitch = ["80 deg", "100 deg"]' : "overlap = 0.8"}
          {...field("moreLines")}
        />
      </div>
    </Disclosure>
  );
}

export function CutControls() {
  const { length, rpm, angle } = units.value;
  return (
    <Card title="The cut" class="cut-controls">
      <div class="cut-sliders">
        {isMilling.value && <MillingSliders />}
        <MaterialSlider />
      </div>
      <div class="cut-settings">
        <NumberField label="Diameter" unit={length} {...field("diameterMm")} />
        <NumberField label="Top speed" unit={rpm} {...field("maxRpm")} />
        {isMilling.value && (
          <NumberField
            label="Feed direction"
            unit={angle}
            placeholder="any"
            {...field("angleDeg")}
          />
        )}
        {isMilling.value && (
          <Segments
            label="Direction of milling"
            options={{ down: "Climb", up: "Conventional" }}
            {...field("direction")}
          />
        )}
        {learnt.value && (
          <Segments
            label="Model"
            options={{ tapped: "As tapped", learnt: "With trials" }}
            value={cutForm.value.updated ? "learnt" : "tapped"}
            onChange={(model) => changeCut({ updated: model === "learnt" })}
          />
        )}
      </div>
      <MoreSettings />
    </Card>
  );
}
