import { Component, type ReactNode } from "react";
import { Button } from "./Button.js";

interface ErrorBoundaryProps {
  /** Starts a sentence, as in "The explorer". */
  readonly part: string;
  /** A part that has failed is drawn again when this changes. */
  readonly resetKey?: unknown;
  readonly children: ReactNode;
}

interface ErrorBoundaryState {
  readonly hasFailed: boolean;
}

/** Keeps an error in one part of the page from blanking the rest. */
export class ErrorBoundary extends Component<ErrorBoundaryProps, ErrorBoundaryState> {
  override state = { hasFailed: false };

  static getDerivedStateFromError(): ErrorBoundaryState {
    return { hasFailed: true };
  }

  override componentDidUpdate({ resetKey }: ErrorBoundaryProps, before: ErrorBoundaryState): void {
    if (before.hasFailed && this.state.hasFailed && resetKey !== this.props.resetKey) this.retry();
  }

  override render(): ReactNode {
    if (!this.state.hasFailed) return this.props.children;
    return (
      <div className="failed-part" role="alert">
        <p>{this.props.part} could not be shown, because of a fault in Regraft.</p>
        <Button onClick={() => this.retry()}>Try again</Button>
      </div>
    );
  }

  private retry(): void {
    this.setState({ hasFailed: false });
  }
}
