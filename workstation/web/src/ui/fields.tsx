import type { ComponentChildren } from "preact";
import { useId, useState } from "preact/hooks";
import { parseNumber, type Unit } from "../state/units";
import { Icon } from "./Icon";

interface FieldProps<T> {
  label: string;
  value: T;
  onChange: (value: T) => unknown;
  hint?: string;
  wide?: boolean;
}

type FrameProps = Pick<FieldProps<unknown>, "label" | "hint" | "wide"> & {
  children: (id: string) => ComponentChildren;
};

function Frame({ label, hint, wide, children }: FrameProps) {
  const id = useId();
  return (
    <div class={wide ? "field wide" : "field"}>
      <label class="field-label" for={id}>
        {label}
      </label>
      <div class="input">{children(id)}</div>
      {hint && <span class="quiet small">{hint}</span>}
    </div>
  );
}

interface TextProps extends FieldProps<string> {
  placeholder?: string;
  required?: boolean;
  suggestions?: string[];
}

export function TextField(props: TextProps) {
  return (
    <Frame {...props}>
      {(id) => (
        <>
          <input
            id={id}
            value={props.value}
            placeholder={props.placeholder}
            required={props.required}
            list={props.suggestions && `${id}-list`}
            autocomplete="off"
            spellcheck={false}
            onInput={(event) => props.onChange(event.currentTarget.value)}
          />
          {props.suggestions && (
            <datalist id={`${id}-list`}>
              {props.suggestions.map((text) => (
                <option key={text} value={text} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Frame>
  );
}

export function TextArea(props: FieldProps<string> & { placeholder?: string; rows?: number }) {
  return (
    <Frame {...props}>
      {(id) => (
        <textarea
          id={id}
          rows={props.rows ?? 4}
          value={props.value}
          placeholder={props.placeholder}
          spellcheck={false}
          onChange={(event) => props.onChange(event.currentTarget.value)}
        />
      )}
    </Frame>
  );
}

interface NumberProps extends FieldProps<number | null> {
  unit: Unit;
  placeholder?: string;
  required?: boolean;
}

/** Shows `value` in the unit's display form and reports a change when the field is left. */
export function NumberField(props: NumberProps) {
  const { unit, value } = props;
  const [typed, setTyped] = useState<string | null>(null);
  const shown = value === null ? "" : String(Number(unit.shown(value).toPrecision(5)));
  const commit = (input: HTMLInputElement) => {
    const number = parseNumber(input.value);
    const unreadable = number === null && input.value.trim() !== "";
    input.setCustomValidity(unreadable ? `Type a number of ${unit.symbol || "them"}.` : "");
    if (unreadable) {
      input.reportValidity();
      return;
    }
    setTyped(null);
    props.onChange(number === null ? null : unit.stored(number));
  };
  return (
    <Frame {...props}>
      {(id) => (
        <>
          <input
            id={id}
            inputMode="decimal"
            autocomplete="off"
            value={typed ?? shown}
            placeholder={props.placeholder}
            required={props.required}
            onInput={(event) => setTyped(event.currentTarget.value)}
            onChange={(event) => commit(event.currentTarget)}
          />
          <span class="input-unit">{unit.symbol}</span>
        </>
      )}
    </Frame>
  );
}

export function Select<T extends string>(
  props: FieldProps<T> & { options: Partial<Record<T, string>> | [T, string][] },
) {
  const options = Array.isArray(props.options) ? props.options : Object.entries(props.options);
  return (
    <Frame {...props}>
      {(id) => (
        <>
          <select
            id={id}
            value={props.value}
            onChange={(event) => props.onChange(event.currentTarget.value as T)}
          >
            {(options as [T, string][]).map(([value, text]) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </select>
          <Icon name="down" />
        </>
      )}
    </Frame>
  );
}

interface SliderProps extends FieldProps<number> {
  min: number;
  max: number;
  step: number;
  /** The value in words, with its unit. */
  text: string;
}

export function Slider({ label, value, min, max, step, text, hint, onChange }: SliderProps) {
  const id = useId();
  return (
    <div class="field slider">
      <div class="row apart">
        <label class="field-label" for={id}>
          {label}
        </label>
        <output aria-hidden="true">{text}</output>
      </div>
      <input
        id={id}
        type="range"
        {...{ min, max, step, value }}
        aria-valuetext={text}
        style={{ "--filled": `${(100 * (value - min)) / (max - min)}%` }}
        onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
      />
      {hint && <span class="quiet small">{hint}</span>}
    </div>
  );
}

export function Form(props: { onSubmit: () => unknown; children: ComponentChildren }) {
  return (
    <form
      class="stack"
      onSubmit={(event) => {
        event.preventDefault();
        props.onSubmit();
      }}
    >
      {props.children}
    </form>
  );
}
