import assert from "node:assert/strict";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { sourceFile, taplobe } from "./support/program";
import { Workstation } from "./support/workstation";

test("a mistyped date and a lost file are shown and mended, and a configuration is renamed", () =>
  Workstation.run(async (workstation) => {
    const { page, database } = workstation;
    const add = ["db", "add", "Mill/tool", sourceFile("config/studies/one-mode.toml")];
    taplobe(...add, "--date", "2204-01-01", "--db", database);
    taplobe(...add, "--db", database);
    const folder = join(database, "Mill/tool");
    rmSync(join(folder, readdirSync(folder).find((name) => name.startsWith("0004")) ?? ""));
    await workstation.open();
    await workstation.visit("Database");
    await workstation.press(/^tool/);

    const stops = page.getByRole("alert");
    await stops.filter({ hasText: "has lost its own file" }).waitFor();
    await workstation.press("Remove the missing");
    await stops.filter({ hasText: "has lost its own file" }).waitFor({ state: "detached" });
    await stops.filter({ hasText: "is dated 2204" }).waitFor();
    await page.getByText("Correct or confirm a date").click();
    await workstation.type("The test's number", "2");
    await workstation.type("Its date", "2024-01-01");
    await workstation.press("Store the date");
    await stops.waitFor({ state: "detached" });

    await page.getByText("Rename or copy").click();
    await workstation.type("New name", "Mill/T7");
    await workstation.press("Store the name");
    await workstation.sees("Tests", "2024-01-01");
    await page.getByRole("heading", { name: "Mill/T7" }).waitFor();
    assert.deepEqual(readdirSync(join(database, "Mill")), ["T7"]);
  }));
