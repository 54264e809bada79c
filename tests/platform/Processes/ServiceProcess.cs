using System.Diagnostics;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Processes;

/// <summary>One of the product's programs, as a process of its own.</summary>
internal sealed class ServiceProcess(string assembly, Dictionary<string, string> settings, TestLog log, params string[] arguments) : IAsyncDisposable
{
    private Process? _process;

    public ServiceProcess Start()
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"), .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (key, value) in settings)
        {
            start.Environment[$"RESTOW_{key}"] = value;
        }

        // These processes live for seconds, and recompiling their hot code would only cost time.
        start.Environment["DOTNET_TieredPGO"] = "0";
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => log.Write($"{assembly}: {line.Data}");
        _process.ErrorDataReceived += (_, line) => log.Write($"{assembly}: {line.Data}");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        return this;
    }

    public async Task<int> ExitCodeAsync()
    {
        await _process!.WaitForExitAsync(TestContext.Current.CancellationToken);
        return _process.ExitCode;
    }

    /// <summary>As <c>kill -9</c> does.</summary>
    public async ValueTask DisposeAsync()
    {
        using var process = Interlocked.Exchange(ref _process, null);
        process?.Kill();
        await (process?.WaitForExitAsync() ?? Task.CompletedTask);
    }

    public async Task KillAndStartAsync()
    {
        await DisposeAsync();
        Start();
    }
}
