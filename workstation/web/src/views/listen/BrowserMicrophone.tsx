import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../api/client";
import { dropped } from "../../state/dropped";
import { InputMeter } from "../../ui/Meters";
import { Card } from "../../ui/surfaces";
import { recordMicrophone, type MicrophoneRecording } from "./microphone";

const METER_INTERVAL_MS = 100;

/** What the microphone records counts as a dropped file. Leaving the view discards it. */
export function useMicrophone() {
  const [recording, setRecording] = useState<MicrophoneRecording | null>(null);
  const [error, setError] = useState<string | null>(null);
  useEffect(() => {
    let wanted = true;
    recording?.file
      .then((file) => {
        if (wanted) {
          dropped.value = [file];
        }
      })
      .catch((failure: unknown) => setError(messageOf(failure)))
      .finally(() => setRecording(null));
    return () => {
      wanted = false;
      recording?.stop();
    };
  }, [recording]);
  const start = async () => {
    setError(null);
    setRecording(await recordMicrophone());
  };
  return { recording, error, start };
}

export function MicrophoneMeter({ recording }: { recording: MicrophoneRecording }) {
  const [peak, setPeak] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setPeak(recording.level()), METER_INTERVAL_MS);
    return () => clearInterval(timer);
  }, [recording]);
  return (
    <Card>
      <div class="meters">
        <InputMeter
          level={{ name: "microphone", quantity: "sound", range_used: peak, clipped: peak > 0.99 }}
        />
      </div>
      {recording.processed && (
        <p role="alert">
          This browser keeps its voice processing on, which can hide chatter. Use another browser,
          or judge a video of the cut.
        </p>
      )}
    </Card>
  );
}
