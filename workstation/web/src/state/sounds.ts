import { soundOn } from "./preferences";

type Note = [hertz: number, startS: number, lengthS: number];

// They differ in pitch, length and timbre, so as to be told apart beside running machines.
const TUNES = {
  accepted: { wave: "sine", notes: [[1319, 0, 0.14]] },
  rejected: {
    wave: "square",
    notes: [
      [220, 0, 0.16],
      [165, 0.2, 0.3],
    ],
  },
  done: {
    wave: "sine",
    notes: [
      [1319, 0.25, 0.12],
      [1661, 0.38, 0.12],
      [1976, 0.51, 0.3],
    ],
  },
} satisfies Record<string, { wave: OscillatorType; notes: Note[] }>;

let audio: AudioContext | undefined;

// Browsers let a page sound only once it has been touched.
for (const gesture of ["pointerup", "keydown"]) {
  addEventListener(gesture, () => {
    audio ??= new AudioContext();
    void audio.resume();
  });
}

export function sound(name: keyof typeof TUNES) {
  if (!soundOn.value || !audio) {
    return;
  }
  const { wave, notes } = TUNES[name];
  for (const [hertz, startS, lengthS] of notes) {
    const start = audio.currentTime + startS;
    const tone = new OscillatorNode(audio, { type: wave, frequency: hertz });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(wave === "square" ? 0.25 : 0.6, start, 0.004);
    volume.gain.setTargetAtTime(0, start + lengthS, 0.02);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + lengthS + 0.15);
  }
}
