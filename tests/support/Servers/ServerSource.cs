using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Restow.Testing;

/// <summary>Finds a way to run a server on this machine: Debian's package, installed if it is missing, or else Docker.</summary>
internal static class ServerSource
{
    // The tests run servers of their own, so the package's system service must start neither now nor at boot.
    private const string InstallScript = """
        ! dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed' || exit 0
        policy=/usr/sbin/policy-rc.d
        if [ ! -e $policy ]; then
          trap 'rm -f $policy' EXIT
          trap 'exit 1' INT HUP TERM
          printf '#!/bin/sh\nexit 101\n' >$policy && chmod +x $policy
        fi
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=300 "$1" || exit
        systemctl disable "$1" 2>/dev/null || true
        """;

    /// <returns>True for the package, false for Docker.</returns>
    public static async Task<bool> ChooseAsync(string package, Func<bool> isInstalled, string variable)
    {
        if (isInstalled())
        {
            return true;
        }

        string[] asRoot = Environment.IsPrivilegedProcess ? [] : ["sudo", "-n"];
        var packageProblem = File.Exists("/etc/debian_version")
            ? await Commands.TryAsync([.. asRoot, "flock", "/etc/debian_version", "sh", "-c", InstallScript, "sh", package])
            : "this system is not Debian or Ubuntu";
        if (isInstalled())
        {
            return true;
        }

        return await Commands.TryAsync("docker", "info") is not { } dockerProblem ? false : throw new InvalidOperationException($"""
            The tests need {package} and cannot start it. Install Debian's package {package}, or start Docker,
            or set {variable} to a server of your own (which will not do for a test that restarts its server).
            The package: {packageProblem}
            Docker: {dockerProblem}
            """);
    }

    /// <summary>The container lives as long as its standard input is open.</summary>
    public static string[] DockerRun(string image, IEnumerable<(int Host, int Container)> ports, params string[] environment) =>
    [
        "docker", "run", "--rm", "--interactive",
        .. ports.Select(port => $"--publish=127.0.0.1:{port.Host}:{port.Container}"),
        .. environment.Select(setting => $"--env={setting}"),
        image,
    ];

    public static string NewPassword() => RandomNumberGenerator.GetHexString(24, lowercase: true);

    /// <summary>From below the range of outgoing connections, one of which could take the port while its server restarts.</summary>
    public static int FreePort()
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                var port = Random.Shared.Next(12_000, 32_000);
                probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException) when (tries < 100)
            {
                // Taken: draw another.
            }
        }
    }

    public static async Task<bool> AcceptsAsync(int port)
    {
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
