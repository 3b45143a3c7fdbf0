import type { ComponentChildren } from "preact";

interface ChoiceProps {
  title: string;
  text: string;
  chosen: boolean;
  onChoose: () => unknown;
  children?: ComponentChildren;
}

/** One entry of a `.choices` list. */
export function Choice({ title, text, chosen, onChoose, children }: ChoiceProps) {
  return (
    <button type="button" class="choice" aria-pressed={chosen} onClick={() => onChoose()}>
      <span>
        <strong>{title}</strong>
        <span class="quiet small">{text}</span>
      </span>
      {children}
    </button>
  );
}
