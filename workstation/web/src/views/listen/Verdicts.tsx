import type { Query } from "../../api/hooks";
import type { Check, Verdict } from "../../api/types";
import { hasTest } from "../../state/session";
import { fixed, units } from "../../state/units";
import { Sign, type SignProps } from "../../ui/Sign";

const waiting = (icon: SignProps["icon"], title: string, text: string): SignProps => ({
  tone: "calm",
  icon,
  title,
  text,
});

function predicted({ data, busy, error }: Query<Check>, planned: boolean): SignProps {
  if (!hasTest.value) {
    return waiting("lobes", "Unknown", "Tap the tool first to get a prediction.");
  }
  if (!planned || error) {
    return waiting("lobes", "No cut yet", error ?? "Give a speed and a depth.");
  }
  if (busy || !data) {
    return waiting("lobes", "Working", "Finding the limit at this speed.");
  }
  const { length, frequency } = units.value;
  const limit =
    data.limit_mm === null
      ? "No limit at this speed."
      : `The limit is ${length.text(data.limit_mm)}.`;
  if (data.stable) {
    const title = data.certain ? "Stable" : "Likely stable";
    return { tone: data.certain ? "good" : "calm", icon: "check", title, text: limit };
  }
  const pitch = data.chatter_hz ? `At ${frequency.text(data.chatter_hz)}. ` : "";
  return { tone: "bad", icon: "cross", title: "Chatter", text: pitch + limit };
}

function heard(result: Verdict | null, listening: boolean): SignProps {
  if (!result) {
    return listening
      ? waiting("listen", "Listening", "Make the cut now.")
      : waiting("listen", "Nothing yet", "Start listening, then make the cut.");
  }
  const speed = result.rpm_measured
    ? `The spindle ran at ${fixed(result.rpm_measured, 0)} rpm.`
    : "";
  const [better] = result.suggested_rpm;
  const advice = better ? ` Try ${fixed(better, 0)} rpm.` : "";
  switch (result.verdict) {
    case "stable":
      return { tone: "good", icon: "check", title: "Stable", text: speed };
    case "chatter": {
      const text = `At ${units.value.frequency.text(result.chatter_hz ?? 0)}.${advice}`;
      return { tone: "bad", icon: "cross", title: "Chatter", text };
    }
    case "forced": {
      const text = `A vibration from outside the cut.${advice}`;
      return { tone: "bad", icon: "warning", title: "Forced", text };
    }
    case "idle":
      return waiting("listen", "Not cutting", speed || "No tool is heard in the work.");
  }
}

interface VerdictsProps {
  check: Query<Check>;
  planned: boolean;
  result: Verdict | null;
  listening: boolean;
}

export function Verdicts({ check, planned, result, listening }: VerdictsProps) {
  return (
    <div class="verdicts">
      <span class="eyebrow">Predicted</span>
      <span class="eyebrow">{listening ? "Heard, in the last seconds" : "Heard"}</span>
      <Sign label="Predicted" {...predicted(check, planned)} />
      <Sign label="Heard" {...heard(result, listening)} />
    </div>
  );
}
