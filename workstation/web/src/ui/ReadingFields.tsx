import { units } from "../state/units";
import { NumberField, TextField } from "./fields";

/** What a file may not say itself, under the names that the routes take. */
export const NO_HINTS = { columns: "", rate_hz: null as number | null, function: "" };

interface ReadingProps {
  hints: typeof NO_HINTS;
  onChange: (hints: typeof NO_HINTS) => unknown;
}

export function ReadingFields({ hints, onChange }: ReadingProps) {
  return (
    <>
      <TextField
        label="Columns"
        wide
        placeholder="time:UNIT,force:UNIT,acceleration:UNIT"
        value={hints.columns}
        onChange={(columns) => onChange({ ...hints, columns })}
      />
      <NumberField
        label="Rate, with no time column"
        unit={units.value.frequency}
        value={hints.rate_hz}
        onChange={(rate_hz) => onChange({ ...hints, rate_hz })}
      />
      <TextField
        label="Function, if it has several"
        placeholder="1"
        value={hints.function}
        onChange={(chosen) => onChange({ ...hints, function: chosen })}
      />
    </>
  );
}
