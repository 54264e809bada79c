using System.Text.Json.Nodes;
using Restow.Platform.Tests.Support;

namespace Restow.Console.Tests.Support;

internal static class Platforms
{
    public static TestSetup WithApi { get; } = new() { ServesApi = true };

    public static async Task<string> TokenAsync(this TestPlatform platform, string name, string role)
    {
        using var admin = platform.Client();
        return (string)(await admin.PostAsync("tokens", new JsonObject { ["name"] = name, ["role"] = role }.ToJsonString())).Body["token"]!;
    }
}
