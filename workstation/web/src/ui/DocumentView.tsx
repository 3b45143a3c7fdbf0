import type { Block, Report } from "../api/types";
import { Cautions, Findings, SimulatedBadge, Stops } from "./Findings";
import { PictureView } from "./PictureView";
import { Disclosure } from "./surfaces";

function TableView({ columns, rows }: { columns: string[]; rows: string[][] }) {
  const classes = columns.map((_, column) =>
    rows.every((row) => /^[-+−±<>\d\s.,%e]*$/.test(row[column] ?? "")) ? "number" : undefined,
  );
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {columns.map((title, column) => (
              <th key={column} class={classes[column]}>
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {row.map((cell, column) => (
                <td key={column} class={classes[column]}>
                  {cell}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function BlockView({ block }: { block: Block }) {
  if ("heading" in block) {
    return <h3>{block.heading}</h3>;
  }
  if ("paragraph" in block) {
    return <p class={block.prominent ? "prominent" : undefined}>{block.paragraph}</p>;
  }
  if ("verbatim" in block) {
    return <pre>{block.verbatim}</pre>;
  }
  if ("columns" in block) {
    return <TableView {...block} />;
  }
  return <PictureView picture={block} />;
}

/** The report's first picture alone, or its first `count`. */
export function FirstPlot({ report: { document }, count = 1 }: { report: Report; count?: number }) {
  const plots = [...document.answer, ...document.evidence].filter((block) => "svg" in block);
  return (
    <div class="document">
      {plots.slice(0, count).map((plot, i) => (
        <BlockView key={i} block={plot} />
      ))}
    </div>
  );
}

/** The report's picture whose title starts so. */
export function TitledPlot({ report, title }: { report: Report; title: string }) {
  const plot = report.document.evidence.find(
    (block) => "svg" in block && block.title.startsWith(title),
  );
  return <div class="document">{plot && <BlockView block={plot} />}</div>;
}

/** The same with the answer, from its first table on, among the evidence. */
function withTablesAsEvidence({ answer, evidence }: Report["document"]) {
  const first = answer.findIndex((block) => "columns" in block);
  const end = first < 0 ? answer.length : first;
  return { answer: answer.slice(0, end), evidence: [...answer.slice(end), ...evidence] };
}

interface DocumentProps {
  report: Report;
  /** Folds the evidence away. Otherwise the picture that opens it, or that ends an answer without
   * any, follows the headline. */
  folded?: boolean;
  /** Folds the answer's tables and the lesser findings away too. */
  brief?: boolean;
}

/** A job's answer, findings and evidence. */
export function DocumentView({ report, brief = false, folded = brief }: DocumentProps) {
  const blocks = (list: Block[]) => list.map((block, i) => <BlockView key={i} block={block} />);
  const { answer, evidence: all } = brief ? withTablesAsEvidence(report.document) : report.document;
  const chief = all[0] ?? answer.slice(1).at(-1);
  const picture = !folded && chief && "svg" in chief ? chief : undefined;
  const rest = answer.slice(1).filter((block) => block !== picture);
  const evidence = all.filter((block) => block !== picture);
  const sorted = brief || report.reliable !== undefined;
  return (
    <div class="document stack">
      {sorted && <Stops list={report.findings} />}
      {sorted && <SimulatedBadge list={report.findings} />}
      {blocks([...answer.slice(0, 1), ...(picture ? [picture] : []), ...rest])}
      {sorted ? <Cautions list={report.findings} /> : <Findings list={report.findings} />}
      {folded && evidence.length > 0 ? (
        <Disclosure title="The evidence">{blocks(evidence)}</Disclosure>
      ) : (
        blocks(evidence)
      )}
    </div>
  );
}
