import { go } from "../../state/route";
import { Button } from "../../ui/Button";

export function NextStep({ axes, focused }: { axes: string; focused?: boolean }) {
  const [view, words] = axes === "x" ? ["tap/y", "Next: tap y"] : ["lobes", "See the answer"];
  return (
    <Button kind="primary" icon="next" large focused={focused} onClick={() => go(view)}>
      {words}
    </Button>
  );
}
