import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Icon, type IconName } from "./Icon";

interface ButtonProps {
  children?: ComponentChildren;
  icon?: IconName;
  /** Names a button that shows only its icon. */
  label?: string;
  kind?: "primary" | "plain";
  large?: boolean;
  disabled?: boolean;
  busy?: boolean;
  /** Takes the keyboard when it appears, so that Enter walks the guided path. */
  focused?: boolean;
  /** Without one, the button submits its form. */
  onClick?: () => unknown;
}

export function Button(props: ButtonProps) {
  const { children, icon, label, kind, large, disabled, busy, focused, onClick } = props;
  const element = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (focused) {
      element.current?.focus({ preventScroll: true });
    }
  }, [focused]);
  const picture = busy ? <span class="spinner" /> : icon && <Icon name={icon} />;
  return (
    <button
      ref={element}
      type={onClick ? "button" : "submit"}
      class={["button", kind, large && "large", label && "square"].filter(Boolean).join(" ")}
      aria-label={label}
      title={label}
      disabled={disabled === true || busy}
      onClick={() => onClick?.()}
    >
      {icon !== "next" && picture}
      {children}
      {icon === "next" && picture}
    </button>
  );
}

interface SegmentsProps<T extends string> {
  label: string;
  value: T;
  options: Partial<Record<T, string>>;
  onChange: (value: T) => unknown;
}

/** A few choices side by side, one of them pressed. */
export function Segments<T extends string>({ label, value, options, onChange }: SegmentsProps<T>) {
  return (
    <div class="segments" role="group" aria-label={label}>
      {(Object.entries(options) as [T, string][]).map(([option, text]) => (
        <button
          key={option}
          type="button"
          aria-pressed={option === value}
          onClick={() => onChange(option)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}
