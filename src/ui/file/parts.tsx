/** The parts of the file pane that are loaded when they are first shown. */
import { CloudOff, LoaderCircle } from "lucide-react";
import { type ComponentType, lazy, type ReactNode, Suspense } from "react";
import { NOT_LOADED } from "../../store/files/on-demand.js";
import { Message } from "../common/Message.js";

export const OPENING = <Message icon={LoaderCircle} title="Opening…" />;

function NotLoaded(): ReactNode {
  return (
    <Message icon={CloudOff} title="This file cannot be opened now">
      {NOT_LOADED}
    </Message>
  );
}

export function part<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
  meanwhile: ReactNode = OPENING,
): (props: Props) => ReactNode {
  const Loaded = lazy(async () => ({ default: await load().catch(() => NotLoaded) }));
  return (props) => (
    <Suspense fallback={meanwhile}>
      <Loaded {...props} />
    </Suspense>
  );
}

const body = (): Promise<typeof import("./FileBody.js")> => import("./FileBody.js");

export const FileBody = part(async () => (await body()).FileBody);
/** In the same module as the editor, so that it is never missing when there is a draft. */
export const DraftReminders = part(async () => (await body()).DraftReminders, null);

/** For a page with no offline copy of the app, so that files still open once the relay has gone. */
export function prepareForFiles(): void {
  body().catch(() => undefined);
}
