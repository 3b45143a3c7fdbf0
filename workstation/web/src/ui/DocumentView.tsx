import type { Block, Report } from "../api/types";
import { Cautions, Findings, SimulatedBadge, Stops } from "./Findings";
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
  // The only markup that the page takes from the server, which escapes all the text in it.
  return (
    <figure>
      <div dangerouslySetInnerHTML={{ __html: block.svg }} />
      <figcaption class="quiet small">{block.caption}</figcaption>
    </figure>
  );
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
    (block) => "svg" in block && block.svg.includes(`>${title}`),
  );
  return <div class="document">{plot && <BlockView block={plot} />}</div>;
}

/** A job's answer, findings and evidence. Unless `folded`, the chief picture follows the headline. */
export function DocumentView({ report, folded }: { report: Report; folded?: boolean }) {
  const blocks = (list: Block[]) => list.map((block, i) => <BlockView key={i} block={block} />);
  const { answer, evidence: all } = report.document;
  const picture = folded ? undefined : all.slice(0, 1).find((block) => "svg" in block);
  const evidence = all.filter((block) => block !== picture);
  const givesDepth = report.reliable !== undefined;
  return (
    <div class="document stack">
      {givesDepth && <Stops list={report.findings} />}
      {givesDepth && <SimulatedBadge list={report.findings} />}
      {blocks([...answer.slice(0, 1), ...(picture ? [picture] : []), ...answer.slice(1)])}
      {givesDepth ? <Cautions list={report.findings} /> : <Findings list={report.findings} />}
      {folded && evidence.length > 0 ? (
        <Disclosure title="The evidence">{blocks(evidence)}</Disclosure>
      ) : (
        blocks(evidence)
      )}
    </div>
  );
}
