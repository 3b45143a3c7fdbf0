import { changeRig, newChannel, rigForm, type Channel, type Quantity } from "../../state/rig";
import { Button } from "../../ui/Button";
import { Select, TextField } from "../../ui/fields";
import { Card } from "../../ui/surfaces";

const SENSORS: Record<Quantity, [name: string, example: string]> = {
  force: ["Hammer", "2.25 mV/N"],
  acceleration: ["Accelerometer", "10 mV/g"],
  velocity: ["Velocity pickup", "20 mV/(mm/s)"],
  displacement: ["Distance probe", "8 V/mm"],
  sound: ["Microphone", "optional"],
  unused: ["Not used", ""],
};

const OPTIONS = Object.entries(SENSORS).map(
  ([quantity, [name]]) => [quantity, name] as [Quantity, string],
);

function ChannelRow({ channel, index }: { channel: Channel; index: number }) {
  const { channels } = rigForm.value;
  const field = <K extends keyof Channel>(key: K) => ({
    value: channel[key],
    onChange: (value: Channel[K]) =>
      changeRig({ channels: channels.map((c) => (c === channel ? { ...c, [key]: value } : c)) }),
  });
  const example = SENSORS[channel.quantity][1];
  return (
    <div class="channel" role="group" aria-label={`Sensor ${index + 1}`}>
      <div class="fields">
        <Select label={`Input ${index + 1}`} options={OPTIONS} {...field("quantity")} />
        {channel.quantity !== "unused" && (
          <>
            <TextField label="Sensitivity" placeholder={example} {...field("sensitivity")} />
            <TextField label="Range" placeholder="10 V" {...field("range")} />
            {channel.quantity === "acceleration" ? (
              <TextField label="Mass" placeholder="0.7 g" {...field("mass")} />
            ) : (
              <span />
            )}
            <Select
              label="On the"
              options={{ tool: "Tool", workpiece: "Workpiece" }}
              {...field("body")}
            />
          </>
        )}
      </div>
      <Button
        kind="plain"
        icon="cross"
        label={`Remove input ${index + 1}`}
        disabled={channels.length === 1}
        onClick={() => changeRig({ channels: channels.filter((other) => other !== channel) })}
      />
    </div>
  );
}

export function Sensors() {
  const { channels } = rigForm.value;
  const add = () => changeRig({ channels: [...channels, newChannel("acceleration")] });
  return (
    <Card title="Sensors">
      {channels.map((channel, index) => (
        <ChannelRow key={index} channel={channel} index={index} />
      ))}
      <div class="row apart">
        <span class="quiet small">
          Copy each sensitivity, with its unit, from the sensor's certificate.
        </span>
        <Button icon="plus" onClick={add}>
          Add an input
        </Button>
      </div>
    </Card>
  );
}
