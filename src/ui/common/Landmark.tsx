import { type ComponentProps, createContext, type ReactNode, useContext } from "react";

/** True around an app that is only a part of its page, which has landmarks of its own. */
export const IsEmbedded = createContext(false);

type LandmarkProps = Pick<ComponentProps<"div">, "className" | "role" | "aria-label" | "children">;

/** One of the page's main parts, or a mere group where a page holds several apps. */
export function Landmark({
  as: Tag,
  ...props
}: LandmarkProps & { as: "main" | "section" }): ReactNode {
  return useContext(IsEmbedded) ? <div {...props} role="group" /> : <Tag {...props} />;
}
