using System.Diagnostics;

namespace Restow.Scale;

/// <summary>One of the product's programs, as a process whose time and memory can be read.</summary>
internal sealed class Service : IDisposable
{
    private readonly Process _process;

    public Service(string assembly, Dictionary<string, string> settings)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll")]) { Environment = { ["RESTOW_LOGGING__LOGLEVEL__DEFAULT"] = "Warning" } };
        foreach (var (key, value) in settings)
        {
            start.Environment[$"RESTOW_{key}"] = value;
        }

        _process = Process.Start(start)!;
    }

    public double CpuSeconds => Refreshed().TotalProcessorTime.TotalSeconds;

    public long PeakMegabytes => Refreshed().PeakWorkingSet64 / 1_000_000;

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private Process Refreshed()
    {
        _process.Refresh();
        return _process;
    }
}
