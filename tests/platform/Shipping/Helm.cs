using Restow.Testing;

namespace Restow.Platform.Tests.Shipping;

internal sealed class HelmException(string message) : Exception(message);

internal static class Helm
{
    /// <summary>Names the program. The tests that need it also need kubectl on the PATH, and a real control plane.</summary>
    public const string Variable = "RESTOW_TEST_HELM";

    public static string Chart(string name) => Path.Combine(DeploymentFilesTests.Root, "deploy/helm", name);

    /// <param name="settings">As for <c>--set</c>.</param>
    public static Task<string> TemplateAsync(string chart, string settings) =>
        RunAsync("template", "test", Chart(chart), "--namespace", chart == "restow-hub" ? "restow" : chart, "--set", settings);

    public static async Task<string> RunAsync(params string[] arguments)
    {
        using var helm = Commands.Start([Environment.GetEnvironmentVariable(Variable)!, .. arguments]);
        var streams = await Task.WhenAll(helm.StandardOutput.ReadToEndAsync(), helm.StandardError.ReadToEndAsync());
        await helm.WaitForExitAsync();
        return helm.ExitCode == 0 ? streams[0] : throw new HelmException(streams[1]);
    }
}
