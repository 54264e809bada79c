using System.Collections.Concurrent;
using System.Diagnostics;

namespace Restow.Testing;

/// <summary>
/// Runs a server under a shell that takes orders on its standard input. However the test process ends,
/// that input closes, and the shell stops the server and removes its folder.
/// </summary>
internal sealed class Supervisor : IAsyncDisposable
{
    private const string Script = """
        last_signal=$1 folder=$2 server=
        shift 2
        trap : INT HUP TERM PIPE
        stop() { [ -z "$server" ] || { kill -s "$1" "$server"; wait "$server"; }; server=; }
        while read -r order signal; do
          case $order in
            start) [ -n "$server" ] || { "$@" </dev/null >&2 & server=$!; } ;;
            stop) stop "$signal" ;;
            pause) sleep 0.1 ;;
          esac
          if [ -n "$server" ] && kill -0 "$server"; then echo running; else server=; echo stopped; fi
        done
        stop "$last_signal"
        [ -z "$folder" ] || rm -rf "$folder"
        """;

    private readonly Process _shell;
    private readonly string _name;
    private readonly ConcurrentQueue<string> _output = new();

    /// <param name="lastSignal">Ends the server quickly, once its data no longer matters.</param>
    /// <param name="folder">Removed at the end; empty for none.</param>
    /// <param name="launcher">A command to run the shell through, such as <c>docker run</c>.</param>
    public Supervisor(string name, IEnumerable<string> command, string lastSignal, string folder = "", IEnumerable<string>? launcher = null)
    {
        _name = name;
        string[] line = [.. launcher ?? [], "sh", "-c", Script.ReplaceLineEndings("\n"), "sh", lastSignal, folder, .. command];
        _shell = Commands.Start(line);
        _shell.StandardInput.NewLine = "\n";
        _shell.ErrorDataReceived += (_, received) => _output.Enqueue(received.Data ?? "");
        _shell.BeginErrorReadLine();
    }

    /// <summary>What the server has written, by line.</summary>
    public IEnumerable<string> Output => _output;

    /// <summary>Returns once the server answers. Fails with its last output if it ends first, or takes too long.</summary>
    public async Task StartAsync(Func<Task<bool>> answers)
    {
        var running = await OrderAsync("start");
        var waited = Stopwatch.StartNew();
        while (running && waited.Elapsed < TimeSpan.FromMinutes(3))
        {
            if (await answers())
            {
                return;
            }

            running = await OrderAsync("pause");
        }

        throw new InvalidOperationException($"{_name} did not start. Its last output:\n{string.Join('\n', _output.TakeLast(40))}");
    }

    public Task StopAsync(string signal) => OrderAsync($"stop {signal}");

    public async ValueTask DisposeAsync()
    {
        _shell.StandardInput.Close();
        await _shell.WaitForExitAsync();
        _shell.Dispose();
    }

    private async Task<bool> OrderAsync(string order)
    {
        await _shell.StandardInput.WriteLineAsync(order);
        return await _shell.StandardOutput.ReadLineAsync() == "running";
    }
}
