import { computed, effect, signal } from "@preact/signals";
import { stored } from "./stored";

type Theme = "light" | "dark";

const systemDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = signal<Theme>(systemDark.matches ? "dark" : "light");
systemDark.addEventListener("change", ({ matches }) => {
  systemTheme.value = matches ? "dark" : "light";
});

const chosenTheme = stored<Theme | null>("theme", null);
export const theme = computed(() => chosenTheme.value ?? systemTheme.value);
effect(() => {
  document.documentElement.dataset.theme = theme.value;
});

/** Going back to the system's theme follows the system again. */
export function switchTheme() {
  const other = theme.value === "dark" ? "light" : "dark";
  chosenTheme.value = other === systemTheme.value ? null : other;
}

export const unitSystem = stored<"mm" | "inch">("units", "mm");
export const soundOn = stored("sound", true);
