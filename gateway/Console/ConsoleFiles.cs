using System.Collections.Frozen;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Restow.Gateway.Console;

/// <summary>The files of wwwroot, which are built into the assembly.</summary>
internal static class ConsoleFiles
{
    private const string Prefix = "console/";

    private static readonly FrozenDictionary<string, StaticFile> Files = typeof(ConsoleFiles).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        .ToFrozenDictionary(name => name[Prefix.Length..].Replace('\\', '/'), Read);

    public static string Text(string path) => Encoding.UTF8.GetString(Files[path].Content);

    public static IResult Serve(string path) => Files.GetValueOrDefault(path) is { } file ? Results.Bytes(file.Content, file.Type, entityTag: file.Tag) : Results.NotFound();

    private static StaticFile Read(string resource)
    {
        using var stream = typeof(ConsoleFiles).Assembly.GetManifestResourceStream(resource)!;
        var content = new byte[stream.Length];
        stream.ReadExactly(content);
        var type = Path.GetExtension(resource) switch
        {
            ".js" => "text/javascript",
            ".css" => "text/css",
            ".svg" => "image/svg+xml",
            _ => "text/plain",
        };
        return new StaticFile(content, $"{type}; charset=utf-8", new EntityTagHeaderValue($"\"{Convert.ToHexStringLower(SHA256.HashData(content), 0, 8)}\""));
    }

    private sealed record StaticFile(byte[] Content, string Type, EntityTagHeaderValue Tag);
}
