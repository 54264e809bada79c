using System.Collections.Concurrent;
using Npgsql;

namespace Restow.Testing;

/// <summary>A PostgreSQL server for tests. Start your own only to restart it; else use <see cref="TestServers"/>.</summary>
internal sealed class PostgresServer : IAsyncDisposable
{
    public const string Variable = "RESTOW_TEST_POSTGRES";

    private const string PackageRoot = "/usr/lib/postgresql";

    private static readonly string[] _settings = ["-c", "fsync=off", "-c", "max_connections=400"];

    private readonly string _admin;
    private readonly Supervisor? _supervisor;
    private readonly ConcurrentQueue<string> _databases = new();

    private PostgresServer(string admin, Supervisor? supervisor) => (_admin, _supervisor) = (admin, supervisor);

    /// <summary>Somebody else's server. The user must be allowed to create databases.</summary>
    public static PostgresServer At(string connectionString) => new(connectionString, supervisor: null);

    public static async Task<PostgresServer> StartAsync()
    {
        var packaged = await ServerSource.ChooseAsync("postgresql", () => Programs() is not null, Variable);
        var (port, password) = (ServerSource.FreePort(), ServerSource.NewPassword());
        var server = new PostgresServer(
            $"Host=127.0.0.1;Port={port};Username=postgres;Password={password};Database=postgres;GSS Encryption Mode=Disable",
            packaged ? FromPackage(port, password) : FromDocker(port, password));
        try
        {
            await server.ResumeAsync();
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <returns>The connection string of a new, empty database.</returns>
    public async Task<string> NewDatabaseAsync()
    {
        var name = $"restow_test_{Guid.NewGuid():N}";
        await ExecuteAsync($"CREATE DATABASE {name}");
        _databases.Enqueue(name);
        return new NpgsqlConnectionStringBuilder(_admin) { Database = name }.ConnectionString;
    }

    /// <param name="crash">With no checkpoint, so that the next start recovers from the log.</param>
    public Task StopAsync(bool crash = false) => _supervisor!.StopAsync(crash ? "QUIT" : "INT");

    /// <summary>Starts a stopped server again, on the same port and with the same data.</summary>
    public Task ResumeAsync() => _supervisor!.StartAsync(async () =>
    {
        try
        {
            await ExecuteAsync("SELECT 1");
            return true;
        }
        catch (NpgsqlException)
        {
            return false;
        }
    });

    public async Task RestartAsync(bool crash = false)
    {
        await StopAsync(crash);
        await ResumeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (_supervisor is not null)
        {
            await _supervisor.DisposeAsync();
            return;
        }

        foreach (var name in _databases)
        {
            await ExecuteAsync($"DROP DATABASE IF EXISTS {name} WITH (FORCE)");
        }
    }

    private async Task ExecuteAsync(string sql)
    {
        await using var connection = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(_admin) { Pooling = false }.ConnectionString);
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }

    private static Supervisor FromPackage(int port, string password)
    {
        const string Script = """
            programs=$1 folder=$2 password=$3
            shift 3
            if [ ! -d "$folder" ]; then
              mkdir -m 700 "$folder" && echo "$password" >"$folder/password" || exit
              "$programs/initdb" -D "$folder/data" -U postgres --pwfile="$folder/password" -A scram-sha-256 -E UTF8 --no-locale --no-sync || exit
            fi
            exec "$programs/postgres" -D "$folder/data" -h 127.0.0.1 -k '' "$@"
            """;

        // PostgreSQL refuses to run as root, and its own user may not reach root's temporary folder.
        string[] asUser = Environment.IsPrivilegedProcess ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--init-groups"] : [];
        var folder = $"/tmp/restow-postgres-{Guid.NewGuid():N}";
        return new Supervisor("PostgreSQL", [.. asUser, "sh", "-c", Script, "sh", Programs()!, folder, password, "-p", $"{port}", .. _settings], "QUIT", folder);
    }

    private static Supervisor FromDocker(int port, string password) => new(
        "PostgreSQL in Docker",
        ["docker-entrypoint.sh", "postgres", .. _settings],
        "QUIT",
        launcher: ServerSource.DockerRun("postgres:17", [(port, 5432)], $"POSTGRES_PASSWORD={password}"));

    private static string? Programs() => !Directory.Exists(PackageRoot) ? null
        : Directory.GetDirectories(PackageRoot).Order(StringComparer.Ordinal).Select(version => $"{version}/bin").LastOrDefault(bin => File.Exists($"{bin}/initdb"));
}
