import { createContext, useContext } from "react";
import { useStore } from "zustand";
import type { App, AppState } from "../../store/app.js";
import { canEdit } from "../../store/session.js";
import type { Id, Item } from "../../workspace/item.js";

export const AppContext = createContext<App | undefined>(undefined);

export function useApp(): App {
  const app = useContext(AppContext);
  if (!app) throw new Error("This component must be inside an AppContext.");
  return app;
}

/** The component redraws when what `select` returns is no longer the same value. */
export function useAppState<Value>(select: (state: AppState, app: App) => Value): Value {
  const app = useApp();
  return useStore(app.store, (state) => select(state, app));
}

export function useItem(id: Id): Item {
  return useAppState((_, { workspace }) => workspace.item(id));
}

export function useCanEdit(): boolean {
  return useAppState(canEdit);
}

/** For a component that reads more of the document than one value. It redraws on every change. */
export function useDocumentVersion(): AppState["version"] {
  return useAppState((state) => state.version);
}
