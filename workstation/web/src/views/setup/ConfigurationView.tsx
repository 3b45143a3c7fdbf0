import { useState } from "preact/hooks";
import { call } from "../../api/client";
import { useAction, useQuery } from "../../api/hooks";
import type { Listing, Summary } from "../../api/types";
import { dropped } from "../../state/dropped";
import { changeRig } from "../../state/rig";
import { go } from "../../state/route";
import { configuration, databaseChanged } from "../../state/session";
import { units } from "../../state/units";
import { Button, Segments } from "../../ui/Button";
import { Form, NumberField, TextField } from "../../ui/fields";
import { Icon } from "../../ui/Icon";
import { Card, Failure, ViewHead } from "../../ui/surfaces";
import { ConfigurationList } from "./ConfigurationList";
import "./setup.css";

const BLANK = {
  operation: "milling" as "milling" | "turning",
  machine: "",
  tool: "",
  holder: "",
  diameterMm: null as number | null,
  overhangMm: null as number | null,
  teeth: null as number | null,
  maxRpm: null as number | null,
};

function begin(name: string, next: string) {
  configuration.value = name;
  databaseChanged();
  go(dropped.value.length > 0 ? "tap/file" : next);
}

function attributesOf(form: typeof BLANK): string[] {
  const { length } = units.value;
  const asShown = (mm: number | null) =>
    mm === null ? null : `${Number(length.shown(mm).toPrecision(6))} ${length.symbol}`;
  return Object.entries({
    operation: form.operation,
    holder: form.holder,
    diameter: asShown(form.diameterMm),
    overhang: asShown(form.overhangMm),
    teeth: form.operation === "milling" ? form.teeth : null,
    max_rpm: form.maxRpm,
  }).flatMap(([key, value]) => (value ? [`${key}=${value}`] : []));
}

function NewConfiguration() {
  const [form, setForm] = useState(BLANK);
  const field = <K extends keyof typeof BLANK>(key: K) => ({
    value: form[key],
    onChange: (value: (typeof BLANK)[K]) => setForm((last) => ({ ...last, [key]: value })),
  });
  const known = useQuery<Listing>("db/list", {}).data?.configurations ?? [];
  const machines = [...new Set(known.map(({ name }) => name.split("/")[0] ?? ""))];
  const action = useAction();
  const create = async () => {
    const name = `${form.machine.trim().replaceAll("/", "∕")}/${form.tool.trim()}`;
    await call("db/set", { configuration: name, attributes: attributesOf(form), new: true });
    changeRig({ machine: form.operation === "milling" ? "end-mill" : "lathe" });
    begin(name, "device");
  };
  const milling = form.operation === "milling";
  const { length, plain, rpm } = units.value;
  const kinds = { milling: "Milling", turning: "Turning" };
  return (
    <Card
      title="New configuration"
      aside={<Segments label="Kind of machine" options={kinds} {...field("operation")} />}
    >
      <Form onSubmit={() => action.run(create)}>
        <div class="fields pairs">
          <TextField
            label="Machine"
            placeholder={milling ? "Mill 1" : "Lathe 1"}
            suggestions={machines}
            required
            {...field("machine")}
          />
          <TextField
            label="Tool"
            placeholder={milling ? "12 mm end mill" : "25 mm boring bar"}
            required
            {...field("tool")}
          />
          <NumberField
            label={milling ? "Cutter diameter" : "Work diameter"}
            unit={length}
            {...field("diameterMm")}
          />
          {milling && <NumberField label="Teeth" unit={plain} {...field("teeth")} />}
          <NumberField label="Overhang" unit={length} {...field("overhangMm")} />
          <TextField label="Holder" {...field("holder")} />
          <NumberField label="Spindle's top speed" unit={rpm} {...field("maxRpm")} />
        </div>
        <Failure error={action.error} />
        <div class="row apart">
          <span class="quiet small">Only the two names are needed now.</span>
          <Button kind="primary" icon="next" busy={action.busy}>
            Create
          </Button>
        </div>
      </Form>
    </Card>
  );
}

function Welcome() {
  const action = useAction();
  const tryIt = async () => {
    const name = "Simulated mill/12 mm end mill";
    const attributes = ["diameter=12 mm", "teeth=4", "max_rpm=24000"];
    await call("db/set", { configuration: name, attributes });
    changeRig({ driver: "simulated", machine: "end-mill" });
    begin(name, "tap/x");
  };
  return (
    <div class="empty stack tight">
      <Icon name="lobes" size={30} />
      <h2>From a hammer tap to a quiet cut</h2>
      <p class="quiet">
        Tap the tool in two directions and read off the speeds and depths that do not chatter. No
        hardware at hand? A simulated machine can stand in.
      </p>
      <Button icon="play" busy={action.busy} onClick={() => action.run(tryIt)}>
        Try the simulated machine
      </Button>
      <Failure error={action.error} />
    </div>
  );
}

export function ConfigurationView() {
  const action = useAction();
  const open = async (name: string) => {
    const { tests } = await call<Summary>("db/summary", { configuration: name });
    begin(name, tests.some((test) => test.in_use) ? "lobes" : "device");
  };
  return (
    <>
      <ViewHead
        title="Configuration"
        lead="One tool, in one holder, on one machine. Change any of them and the answer changes."
      />
      <div class="split halves">
        <NewConfiguration />
        <Card title="In the database">
          <Failure error={action.error} />
          <ConfigurationList
            chosen={[configuration.value ?? ""]}
            onChoose={(name) => action.run(() => open(name))}
          >
            <Welcome />
          </ConfigurationList>
        </Card>
      </div>
    </>
  );
}
