using System.Globalization;
using Restow.Platform.Benchmarks;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
switch (args)
{
    case ["audit"]:
        await AuditPages.RunAsync(Console.Out);
        return 0;
    case ["week", var given] when int.TryParse(given, CultureInfo.InvariantCulture, out var seed):
        await Week.RunAsync(seed, Console.Out);
        return 0;
    default:
        await Console.Error.WriteLineAsync("Usage: audit | week SEED");
        return 2;
}
