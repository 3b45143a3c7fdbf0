import { join } from "node:path";
import { sourceFile } from "./program";

/**
 * A run of every command that gives a result, in an order in which each finds the files of those
 * before it. Words that end in an extension name files in `folder`, or examples in the project.
 */
export function commandLines(folder: string): { name: string; words: string[] }[] {
  const lathe = "config/studies/one-mode.toml";
  const plunge = "--cut config/studies/plunge.toml";
  const milling = "--cut config/cuts/end-mill.toml";
  const study = `${lathe} ${plunge} --rpm 2000:4000:5`;
  const artifact = "db:vmc/bar y=rigid --from config/assemblies/artifact.toml";
  const cutter = "config/assemblies/shrink-fit-12mm.toml";
  const lines = [
    "demo --out demo.d",
    "devices",
    "emulate lathe --duration 0.1s --save-rig rig.toml",
    "measure three-mode-tool --hits 3 -o x.csv --save mill/tool --set overhang=60mm --db db.d",
    "measure three-mode-tool --shaker burst --duration 4s --raw shake.h5",
    "sensor set Tip --kind accelerometer --sensitivity 10mV/g --mass 0.7g --db db.d",
    "sensor list --db db.d",
    "sensor remove Tip --db db.d",
    "calibrate delay three-mode-tool",
    "calibrate mass three-mode-tool --mass 1kg --hits 3",
    "frf x.csv",
    "fit x.csv y.csv -o model.toml",
    "fit db:mill/tool --save --db db.d",
    "db export mill/tool --hits -o hits.h5 --db db.d",
    "fit hits.h5 --function 2",
    "info x.csv",
    "info cut.wav",
    "info model.toml",
    "convert x.csv x.uff",
    `lobes model.toml ${milling} --rpm 9000:13000:9 --axial-depth 10mm`,
    `lobes ${study}`,
    `lobes x.csv ${plunge} --rpm 2000:4000:5 --modes 1`,
    `check model.toml ${milling} --rpm 12000 --depth 20mm`,
    `study modes ${study} --depth 0.3mm`,
    `study modes ${study} --change 1:stiffness:2`,
    `study orientation ${study}`,
    `study absorber ${study} --mass 0.5kg`,
    `study flexible-tool ${study}`,
    `study scale ${study} --ratio 2 --model-material steel --machine-material steel`,
    `study cutter model.toml ${milling} --rpm 9000 --vary pitch`,
    `db add lathe/bar ${lathe} --set overhang=160mm --db db.d`,
    `validate cut.wav --rpm 3000 --depth 2mm ${plunge} --model ${lathe} --save lathe/bar --db db.d`,
    `validate --idle cut.wav --rpm 3100 --depth 0.1mm ${plunge} --model ${lathe}`,
    "trial add lathe/bar --rpm 2500 --depth 0.1mm --result stable --db db.d",
    "trial list lathe/bar -o cuts.csv --db db.d",
    `trial learn lathe/bar ${plunge} --rpm 2000:4000:9 --db db.d`,
    "trial import mill/tool cuts.csv --db db.d",
    "db list --db db.d",
    "db show mill/tool --db db.d",
    `db compare lathe/bar mill/tool ${plunge} --rpm 2000:4000:5 --db db.d`,
    "db add mill/tool x.uff --db db.d",
    "db compare mill/tool --db db.d",
    "db export mill/tool -o stored.uff --db db.d",
    "db remove lathe/bar --db db.d",
    "db restore lathe/bar --db db.d",
    "db verify --db db.d",
    ...[
      "db redate lathe/bar 2 2024-03-18",
      "db copy lathe/bar lathe/spare",
      "db rename lathe/spare lathe/other",
      "db export lathe -o lathe.zip",
      "db import lathe.zip --as twin",
      "machine set vf2 --kind mill --min-rpm 9000 --max-rpm 10000",
      "tools import config/cam/shop.json --machine vf2",
      "db add vf2/T1 config/machines/three-mode-tool.toml",
      "cut save vf2/T1 rough --material 7075 --feed 0.08mm",
      "cut approve vf2/T1 rough --by A",
      "cut list vf2/T1",
      "sheet vf2/T1",
      "tools recompute --machine vf2",
      "tools list --machine vf2",
      "tools export --machine vf2",
      "program config/cam/bracket.nc --machine vf2 --material 7075",
      "cut withdraw vf2/T1 rough",
      "cut remove vf2/T1 rough",
      "machine set sold",
      "machine remove sold",
      `coefficients 0.05mm=0.7kW 0.1mm=0.85kW 0.2mm=1.15kW --idle 0.5kW ${milling} --rpm 12000 --depth 1mm`,
      "db add vmc/bar tip.csv up.csv",
      `machine spindle vmc ${artifact}`,
      "machine list",
      `predict ${artifact} --to ${cutter} --tapped cutter.csv`,
      `study overhang ${artifact} --to ${cutter} ${milling} --rpm 12000 --overhangs 50mm --method average`,
      "db add vmc/cutter cutter.csv",
      `tools drawing vmc/cutter ${cutter}`,
      "tools prediction vmc/cutter",
      "tools shapes vmc/cutter",
    ].map((line) => `${line} --db db.d`),
  ];
  const located = (word: string) =>
    word.startsWith("config/")
      ? sourceFile(word)
      : /^[a-z]+\.[a-z]\w*$/.test(word)
        ? join(folder, word)
        : word;
  return lines.map((name) => ({ name, words: name.split(" ").map(located) }));
}
