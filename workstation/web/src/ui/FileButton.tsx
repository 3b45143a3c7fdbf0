import { useRef } from "preact/hooks";
import { dropped } from "../state/dropped";
import { Button } from "./Button";

/** For those who cannot drag: the chosen files count as dropped. */
export function FileButton({ text, multiple }: { text: string; multiple?: boolean }) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button icon="upload" onClick={() => input.current?.click()}>
        {text}
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        multiple={multiple}
        onChange={({ currentTarget }) => {
          dropped.value = [...(currentTarget.files ?? [])];
          currentTarget.value = "";
        }}
      />
    </>
  );
}
