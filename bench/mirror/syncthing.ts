import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { ServerProcess } from "../../server/testing/server-process.js";
import { succeeded, type Tool } from "./scenes.js";

interface Device {
  readonly home: string;
  readonly folder: string;
  readonly id: string;
  readonly address: string;
}

/** Two instances on loopback, which speak to nobody else. */
export const syncthing: Tool = {
  name: "Syncthing",
  async live({ home, source, target }) {
    const [first, second] = await freePorts(2);
    const sender = await makeDevice(join(home, "sender"), source, first);
    const receiver = await makeDevice(join(home, "receiver"), target, second);
    // Only the receiver dials. Two that dial each other at once stall for 20 s.
    configure(sender, receiver.id, "dynamic");
    configure(receiver, sender.id, sender.address);
    return {
      async start() {
        const listening = serve(sender);
        await listening.untilPrinted(/TCP listener .* starting/);
        return [listening, serve(receiver)];
      },
    };
  },
};

/** `generate` only writes a key and a configuration, which is replaced before anything is served. */
async function makeDevice(home: string, folder: string, port: number): Promise<Device> {
  const args = ["generate", `--home=${home}`, "--no-default-folder", "--skip-port-probing"];
  const { stdout, stderr } = await succeeded(ServerProcess.runProgram("syncthing", args));
  const id = /(?:[A-Z2-7]{7}-){7}[A-Z2-7]{7}/.exec(stdout + stderr)?.[0];
  if (!id) throw new Error(`Syncthing printed no device ID:\n${stdout}${stderr}`);
  return { home, folder, id, address: `tcp://127.0.0.1:${port}` };
}

function serve({ home }: Device): ServerProcess {
  const args = ["serve", `--home=${home}`, "--no-browser", "--no-restart", "--no-upgrade"];
  // Without this it starts a second process to do the work, which would be neither measured nor stopped.
  return ServerProcess.runProgram("syncthing", args, { STMONITORED: "yes" });
}

function configure(self: Device, peerId: string, peerAddress: string): void {
  const config = `<configuration version="36">
  <folder id="bench" path="${self.folder}" type="sendreceive" rescanIntervalS="3600" fsWatcherEnabled="true" fsWatcherDelayS="1">
    <device id="${self.id}"/>
    <device id="${peerId}"/>
  </folder>
  <device id="${self.id}"/>
  <device id="${peerId}"><address>${peerAddress}</address></device>
  <gui enabled="false"/>
  <options>
    <listenAddress>${self.address}</listenAddress>
    <globalAnnounceEnabled>false</globalAnnounceEnabled>
    <localAnnounceEnabled>false</localAnnounceEnabled>
    <relaysEnabled>false</relaysEnabled>
    <natEnabled>false</natEnabled>
    <stunKeepaliveStartS>0</stunKeepaliveStartS>
    <urAccepted>-1</urAccepted>
    <crashReportingEnabled>false</crashReportingEnabled>
    <autoUpgradeIntervalH>0</autoUpgradeIntervalH>
    <startBrowser>false</startBrowser>
    <setLowPriority>false</setLowPriority>
  </options>
</configuration>
`;
  writeFileSync(join(self.home, "config.xml"), config);
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  // A server that listens on TCP has an address of this type.
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}
