import { useState } from "preact/hooks";
import { Unit } from "../state/units";
import { Button } from "./Button";
import { Form, NumberField } from "./fields";
import { Notice } from "./surfaces";

const GRAMS = new Unit("g");

interface Props {
  /** What is to be weighed, such as "the accelerometer". */
  name: string;
  onAnswer: (massKg: number) => unknown;
}

export function MassQuestion({ name, onAnswer }: Props) {
  const [grams, setGrams] = useState<number | null>(null);
  return (
    <Notice kind="caution">
      <Form onSubmit={() => grams !== null && grams >= 0 && onAnswer(grams / 1e3)}>
        <p>
          What does {name} weigh? Its data sheet says. On a small tool, even a gram moves the best
          speeds.
        </p>
        <div class="row mass-question">
          <NumberField label="Pickup's mass" unit={GRAMS} value={grams} onChange={setGrams} />
          <Button>Keep</Button>
        </div>
      </Form>
    </Notice>
  );
}
