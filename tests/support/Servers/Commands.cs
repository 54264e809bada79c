using System.ComponentModel;
using System.Diagnostics;

namespace Restow.Testing;

internal static class Commands
{
    /// <summary>Starts in the root folder, which a server that runs as another user can always enter.</summary>
    public static Process Start(string[] line) => Process.Start(new ProcessStartInfo(line[0], line[1..])
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        WorkingDirectory = Path.GetPathRoot(AppContext.BaseDirectory),
    })!;

    /// <returns>Null on success; else what went wrong.</returns>
    public static async Task<string?> TryAsync(params string[] line)
    {
        try
        {
            using var process = Start(line);
            process.StandardInput.Close();
            var output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync();
            return process.ExitCode == 0 ? null : $"{line[0]} exited with {process.ExitCode}: {string.Concat(output).Trim()}";
        }
        catch (Win32Exception)
        {
            return $"{line[0]} is not installed";
        }
    }
}
