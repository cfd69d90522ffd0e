import { CommandError } from "../../workspace/command-error.js";

const NOT_LOADED =
  "That part of the app could not be loaded. Try again once the relay can be reached, or else reload.";

/** For a dynamic import, which fails if the page has no offline copy and the relay is away. */
export function loadCode<Module>(loading: Promise<Module>): Promise<Module> {
  return loading.catch(() => {
    throw new CommandError(NOT_LOADED);
  });
}
