import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.*;
import org.apache.iceberg.aws.glue.GlueCatalog;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.io.*;

/** Commits to a table with Iceberg's own library: one request for each line of JSON, and one reply. */
public class Commit {
  public static void main(String[] args) throws IOException {
    ObjectMapper json = new ObjectMapper();
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = requests.readLine()) != null; ) {
      Map<String, Object> reply;
      try {
        reply = Map.of("value", answer(json.readTree(line)));
      } catch (RuntimeException error) {
        reply = Map.of("error", error + " at " + List.of(error.getStackTrace()).subList(0, 6));
      }
      System.out.println(json.writeValueAsString(reply));
    }
  }

  /** Does what is asked, and gives for each data file that a scan then plans its rows, less those of its delete files. */
  static List<Long> answer(JsonNode request) throws IOException {
    Table table = request.has("glue") ? inGlue(request.get("glue").asText()) : inFolder(request.get("folder").asText());
    String partition = request.path("partition").asText();
    switch (request.get("action").asText()) {
      case "append" -> table.newAppend().appendFile(dataFile(table, request)).commit();
      case "import" -> {
        // As Spark's add_files does: a version 1 manifest, whose entries have no ids of their own.
        String path = table.location() + "/metadata/imported.avro";
        ManifestWriter<DataFile> writer = ManifestFiles.write(table.spec(), table.io().newOutputFile(path));
        writer.add(dataFile(table, request));
        writer.close();
        table.newFastAppend().appendManifest(writer.toManifestFile()).commit();
      }
      case "deleteYear" -> table.newDelete().deleteFromRowFilter(Expressions.equal("year", request.get("year").asInt())).commit();
      case "deleteRows" -> {
        DeleteFile file = FileMetadata.deleteFileBuilder(table.spec()).ofPositionDeletes()
            .withPath(request.get("path").asText()).withPartitionPath(partition)
            .withRecordCount(1).withFileSizeInBytes(request.get("bytes").asLong()).build();
        table.newRowDelta().addDeletes(file).commit();
      }
      case "rewriteManifests" -> table.rewriteManifests().clusterBy(file -> "all").commit();
      case "compact" -> {
        // One of the file's delete files goes with it. The others are left dangling.
        RewriteFiles rewrite = table.newRewrite().validateFromSnapshot(table.currentSnapshot().snapshotId());
        for (FileScanTask task : table.newScan().planFiles()) {
          if (task.file().path().toString().equals(request.get("replaced").asText())) {
            rewrite.deleteFile(task.file());
            task.deletes().stream().limit(1).forEach(rewrite::deleteFile);
          }
        }
        rewrite.addFile(dataFile(table, request)).commit();
      }
      case "scan" -> {}
      default -> throw new IllegalArgumentException(request.toString());
    }
    TableScan scan = table.newScan();
    if (request.has("snapshot")) scan = scan.useSnapshot(Long.parseLong(request.get("snapshot").asText()));
    List<Long> rows = new ArrayList<>();
    for (FileScanTask task : scan.planFiles())
      rows.add(task.file().recordCount() - task.deletes().stream().mapToLong(DeleteFile::recordCount).sum());
    return rows;
  }

  static DataFile dataFile(Table table, JsonNode request) {
    return DataFiles.builder(table.spec())
        .withPath(request.get("path").asText()).withPartitionPath(request.get("partition").asText())
        .withRecordCount(request.path("rows").asLong(1)).withFileSizeInBytes(request.get("bytes").asLong()).build();
  }

  static Table inGlue(String name) {
    String endpoint = System.getenv("AWS_ENDPOINT_URL");
    GlueCatalog catalog = new GlueCatalog();
    catalog.initialize("glue", Map.of(
        "glue.endpoint", endpoint, "s3.endpoint", endpoint, "s3.path-style-access", "true", "warehouse", "s3://unused"));
    return catalog.loadTable(TableIdentifier.parse(name));
  }

  static Table inFolder(String folder) {
    return new BaseTable(new FolderOperations(Path.of(folder, "metadata")), folder);
  }

  static class LocalFiles implements FileIO {
    static String path(String location) { return location.replaceFirst("^file:/+", "/"); }
    public InputFile newInputFile(String location) { return Files.localInput(path(location)); }
    public OutputFile newOutputFile(String location) { return Files.localOutput(path(location)); }
    public void deleteFile(String location) { Path.of(path(location)).toFile().delete(); }
  }

  /** The Hadoop catalog's layout, without Hadoop. */
  record FolderOperations(Path folder) implements TableOperations {
    int version() {
      try {
        return Integer.parseInt(java.nio.file.Files.readString(folder.resolve("version-hint.text")));
      } catch (IOException error) {
        throw new UncheckedIOException(error);
      }
    }

    public void commit(TableMetadata base, TableMetadata metadata) {
      int next = version() + 1;
      TableMetadataParser.write(metadata, io().newOutputFile(metadataFileLocation("v" + next + ".metadata.json")));
      try {
        java.nio.file.Files.writeString(folder.resolve("version-hint.text"), String.valueOf(next));
      } catch (IOException error) {
        throw new UncheckedIOException(error);
      }
    }

    public TableMetadata current() { return TableMetadataParser.read(io(), metadataFileLocation("v" + version() + ".metadata.json")); }
    public TableMetadata refresh() { return current(); }
    public FileIO io() { return new LocalFiles(); }
    public String metadataFileLocation(String name) { return folder.resolve(name).toString(); }
    public LocationProvider locationProvider() { return LocationProviders.locationsFor(current().location(), Map.of()); }
  }
}
