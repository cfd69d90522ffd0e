import { Clock, CloudAlert, CloudOff, File, LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import { FileUnavailable } from "../../store/files/transfers.js";
import { quote } from "../../workspace/quoting.js";
import { Message } from "../common/Message.js";
import type { Bytes } from "./useBytes.js";

interface AbsenceProps {
  readonly bytes: Exclude<Bytes, { type: "ready" }>;
  readonly name?: string;
}

export const OPENING = <Absence bytes={{ type: "loading" }} />;

/** Says why a file's bytes are not here yet. */
export function Absence({ bytes, name }: AbsenceProps): ReactNode {
  switch (bytes.type) {
    case "loading":
      return (
        <Message icon={LoaderCircle} title="Opening…">
          {bytes.percent !== undefined && `${bytes.percent}%`}
        </Message>
      );
    case "waiting":
      return (
        <Message icon={Clock} title="Waiting for this file">
          It is still on its way from the person who added it, and will open here when it arrives.
        </Message>
      );
    case "lost":
    case "damaged":
      return (
        <Message icon={CloudAlert} title={`This file is ${bytes.type}`}>
          {new FileUnavailable(bytes.type, name && quote(name)).message}
        </Message>
      );
    case "unavailable":
      return (
        <Message icon={CloudOff} title="This file cannot be opened now">
          {bytes.reason}
        </Message>
      );
  }
}

export function NoPreview({
  title = "No preview",
  children,
}: {
  title?: string;
  children?: string;
}): ReactNode {
  return (
    <Message icon={File} title={title}>
      {children} Download it to look inside.
    </Message>
  );
}
