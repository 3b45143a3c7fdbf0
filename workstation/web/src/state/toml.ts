type Value = string | number | null | undefined | false;

/** Lines of TOML, leaving out what is unset. JSON's strings are valid TOML. */
export function tomlLines(values: Record<string, Value>): string {
  return Object.entries(values)
    .filter(([, value]) => typeof value === "number" || value)
    .map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`)
    .join("");
}

export function quantity(value: number | null, unit: string): string | null {
  return value === null ? null : `${Number(value.toPrecision(10))} ${unit}`;
}
