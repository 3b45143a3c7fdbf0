import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { download } from "../api/client";
import { useAction } from "../api/hooks";
import { Button } from "./Button";
import { Icon } from "./Icon";
import { Failure } from "./surfaces";

export interface Download {
  title: string;
  /** The file's extension. */
  format: string;
  path: string;
  body: object;
}

/** A menu of files to save. */
export function Downloads({
  files,
  children,
}: {
  files: Download[];
  children?: ComponentChildren;
}) {
  const menu = useRef<HTMLDetailsElement>(null);
  const action = useAction();
  const close = () => menu.current?.removeAttribute("open");
  useEffect(() => {
    const closeFromOutside = ({ target }: Event) => {
      if (!menu.current?.contains(target as Node)) {
        close();
      }
    };
    document.addEventListener("pointerdown", closeFromOutside);
    return () => document.removeEventListener("pointerdown", closeFromOutside);
  }, []);
  const save = ({ path, body, format }: Download) =>
    action.run(() => download(path, { ...body, format }).then(close));
  return (
    <details class="menu" ref={menu} onKeyDown={({ key }) => key === "Escape" && close()}>
      <summary class="button">
        {action.busy ? <span class="spinner" /> : <Icon name="download" />}
        Download
      </summary>
      <div class="menu-items">
        {files.map((file) => (
          <Button key={file.title + file.format} disabled={action.busy} onClick={() => save(file)}>
            {file.title} <span class="eyebrow">{file.format}</span>
          </Button>
        ))}
        {children}
        <Failure error={action.error} />
      </div>
    </details>
  );
}
