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
    case ["run", var given] when int.TryParse(given, CultureInfo.InvariantCulture, out var moves) && moves >= 20:
        await LargeRun.RunAsync(moves, Console.Out);
        return 0;
    case ["starts", var sigma, var given] when double.TryParse(sigma, CultureInfo.InvariantCulture, out var spread) && int.TryParse(given, CultureInfo.InvariantCulture, out var seed):
        await UnequalStarts.RunAsync(spread, seed, Console.Out);
        return 0;
    default:
        await Console.Error.WriteLineAsync("Usage: audit | week SEED | run MOVES | starts SPREAD SEED");
        return 2;
}
