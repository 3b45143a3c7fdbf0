import type { ComponentChildren } from "preact";
import { Icon, type IconName } from "./Icon";

export interface SignProps {
  tone: "good" | "bad" | "calm";
  icon: IconName;
  title: string;
  text: string;
}

/** A verdict that can be read from across the machine. Shape, word and lightness all tell it. */
export function Sign(props: SignProps & { label: string; children?: ComponentChildren }) {
  return (
    <section class={`sign ${props.tone}`} aria-label={props.label}>
      <Icon name={props.icon} />
      <div class="sign-words" role="status">
        <h2>{props.title}</h2>
        <p>{props.text}</p>
      </div>
      {props.children}
    </section>
  );
}
