import type { Query } from "../api/hooks";
import type { Report } from "../api/types";
import { DocumentView } from "./DocumentView";
import { Badge, Card, Failure, Working } from "./surfaces";

/** A job's report, faded while a newer one is on its way. */
export function Answer({ query, doing }: { query: Query<Report>; doing: string }) {
  if (query.error) {
    return <Failure error={query.error} />;
  }
  if (!query.data) {
    return <Working text={query.step ?? doing} />;
  }
  return (
    <Card
      title={query.data.document.title}
      aside={query.busy && <Busy text={query.step ?? doing} />}
    >
      <div class={query.busy ? "stale" : undefined}>
        <DocumentView report={query.data} />
      </div>
    </Card>
  );
}

export function Busy({ text }: { text: string }) {
  return (
    <Badge tone="caution">
      <span class="spinner" />
      {text}
    </Badge>
  );
}
