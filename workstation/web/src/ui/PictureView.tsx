import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Picture } from "../api/types";

/** Shrunk any further, an image's text is under 10 px. */
const LEAST_SCALE = 0.85;

/** The widest of a picture's images whose text can be read in the room that there is. */
export function PictureView({ picture }: { picture: Picture }) {
  const box = useRef<HTMLDivElement>(null);
  const [roomPx, setRoomPx] = useState(Infinity);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setRoomPx(entry?.contentRect.width ?? 0));
    if (box.current) {
      observer.observe(box.current);
    }
    return () => observer.disconnect();
  }, []);
  const image = picture.narrower.reduce(
    (wider, next) => (LEAST_SCALE * wider.width_px > roomPx ? next : wider),
    picture,
  );
  // The only markup that the page takes from the server, which escapes all the text in it.
  return (
    <figure>
      <div
        ref={box}
        class="picture"
        style={{ "--drawn-width": `${image.width_px}px` }}
        dangerouslySetInnerHTML={{ __html: image.svg }}
      />
      {picture.caption && <figcaption class="quiet small">{picture.caption}</figcaption>}
    </figure>
  );
}
