import type { ComponentChildren } from "preact";
import type { Query } from "../api/hooks";
import type { Report } from "../api/types";
import { DocumentView } from "./DocumentView";
import { Badge, Card, Failure, Working } from "./surfaces";

interface AnswerProps {
  query: Query<Report>;
  doing: string;
  /** Folds away all but the verdict and its pictures. */
  brief?: boolean;
  /** Stands beside the title of a finished report. */
  children?: ComponentChildren;
}

/** A job's report, faded while a newer one is on its way. */
export function Answer({ query, doing, brief, children }: AnswerProps) {
  if (query.error) {
    return <Failure error={query.error} />;
  }
  if (!query.data) {
    return <Working text={query.step ?? doing} />;
  }
  return (
    <Card
      title={query.data.document.title}
      aside={query.busy ? <Busy text={query.step ?? doing} /> : children}
    >
      <div class={query.busy ? "stale" : undefined}>
        <DocumentView report={query.data} brief={brief} />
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
